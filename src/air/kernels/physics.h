// The gas at one point, a point to each lane. Nothing here knows of the grid.
#pragma once

#include "base/simd.h"

// A conserved state U is density, momentum along each axis, and total energy.
enum { DIM = PB_DIM, PARTS = DIM + 2, DENSITY = 0, MOMENTUM = 1, ENERGY = DIM + 1 };

#define EACH(index, count) PB_UNROLL for (int index = 0; index < (count); index++) // NOLINT

// SUPG's time scale along an axis is this share of h / s, for the speed s = sqrt(|v|^2 + c^2).
static const double tau_share = 1.0 / 6;

// A cell keeps at least this share of the low-order scheme's density and pressure.
static const double kept_share = 0.1;

typedef struct {
    double gamma;
    double viscosity;  // Pa s
    double conduction; // gamma / Pr: kappa grad T = mu conduction grad e
    double gravity[DIM];
    bool has_gravity;
} gas_law;

typedef struct {
    pb_vec volume; // 1 / rho
    pb_vec velocity[DIM];
    pb_vec kinetic;  // |v|^2 / 2
    pb_vec internal; // e, per mass
    pb_vec enthalpy; // gamma e
    pb_vec pressure;
    pb_vec sound_squared;
} primitive;

// A small change of state, as d rho, rho dv and d(rho e) = dp / (gamma - 1).
typedef struct {
    pb_vec density, impulse[DIM], heat;
} variation;

// Divisions and roots are slow, so a loop starts those of its next point early.
typedef struct {
    pb_vec volume;        // 1 / rho
    pb_vec tau_per_size;  // s/m
    pb_vec speed_squared; // (m/s)^2
} reciprocals;

typedef struct {
    const pb_vec *value, *rate; // U and dU/dt
    pb_vec (*slope)[PARTS];     // along each axis
    reciprocals early;
} flow_point;

// What discontinuity capturing needs, summed over an element's points.
typedef struct {
    pb_vec residual; // |Res|^2
    pb_vec gradient; // s^2 |grad U|^2, the residual's size if nothing in it cancelled
    pb_vec speed;    // the largest s^2
} shock_sensor;

PB_INLINE pb_vec dot(const pb_vec a[DIM], const pb_vec b[DIM]) {
    pb_vec sum = a[0] * b[0];
    EACH(axis, DIM - 1) {
        sum += a[axis + 1] * b[axis + 1];
    }
    return sum;
}

PB_INLINE primitive recover_with(const gas_law *law, const pb_vec state[PARTS], pb_vec volume) {
    primitive gas = {.volume = volume};
    EACH(axis, DIM) {
        gas.velocity[axis] = state[MOMENTUM + axis] * volume;
    }
    gas.kinetic = 0.5 * dot(gas.velocity, gas.velocity);
    const pb_vec heat = state[ENERGY] - state[DENSITY] * gas.kinetic;
    gas.internal = heat * volume;
    gas.enthalpy = law->gamma * gas.internal;
    gas.pressure = (law->gamma - 1) * heat;
    gas.sound_squared = law->gamma * (law->gamma - 1) * gas.internal;
    return gas;
}

PB_INLINE primitive recover(const gas_law *law, const pb_vec state[PARTS]) {
    return recover_with(law, state, 1 / state[DENSITY]);
}

PB_INLINE reciprocals reciprocals_of(const gas_law *law, const pb_vec state[PARTS]) {
    const double share = law->gamma * (law->gamma - 1); // c^2 / e
    const pb_vec volume = 1 / state[DENSITY];
    const pb_vec motion = (1 - share / 2) * dot(state + MOMENTUM, state + MOMENTUM);
    const pb_vec speed_squared = (share * state[ENERGY] + motion * volume) * volume;
    return (reciprocals){volume, tau_share / pb_vsqrt(speed_squared), speed_squared};
}

PB_INLINE variation vary(const primitive *gas, const pb_vec change[PARTS]) {
    variation result = {.density = change[DENSITY], .heat = change[ENERGY]};
    EACH(axis, DIM) {
        result.impulse[axis] = change[MOMENTUM + axis] - gas->velocity[axis] * change[DENSITY];
        result.heat -= gas->velocity[axis] * change[MOMENTUM + axis];
    }
    result.heat += gas->kinetic * change[DENSITY];
    return result;
}

// The strength of the entropy wave in a change: (c^2 d rho - dp) / (gamma - 1).
PB_INLINE pb_vec entropy_wave(const primitive *gas, const variation *change) {
    return gas->enthalpy * change->density - change->heat;
}

// The squared strength of the entropy, shear and sound waves in some changes, in (J/m^3)^2.
PB_INLINE pb_vec strength(const gas_law *law, const primitive *gas, const variation *changes,
                          int count) {
    pb_vec thermal = changes[0].heat * changes[0].heat;
    pb_vec impulse = dot(changes[0].impulse, changes[0].impulse);
    EACH(index, count) {
        const variation *change = &changes[index];
        thermal += entropy_wave(gas, change) * entropy_wave(gas, change);
        if (index > 0) {
            thermal += change->heat * change->heat;
            EACH(axis, DIM) {
                impulse += change->impulse[axis] * change->impulse[axis];
            }
        }
    }
    return thermal + law->gamma / (law->gamma - 1) * gas->internal * impulse;
}

// Res = dU/dt + A_i dU/dx_i - gravity. `stretch` is rho div v.
PB_INLINE variation residual_of(const gas_law *law, const flow_point *point, const primitive *gas,
                                const variation slope[DIM], pb_vec stretch, bool with_rate) {
    // Adding to -0 takes no operation, as adding to 0 would.
    variation residual = {.density = pb_splat(-0.0), .heat = pb_splat(-0.0)};
    EACH(axis, DIM) {
        residual.impulse[axis] = pb_splat(-0.0);
    }
    if (with_rate) {
        residual = vary(gas, point->rate);
    }
    EACH(axis, DIM) {
        residual.density += gas->velocity[axis] * slope[axis].density;
        residual.heat += gas->velocity[axis] * slope[axis].heat;
        EACH(other, DIM) {
            residual.impulse[other] += gas->velocity[axis] * slope[axis].impulse[other];
        }
        residual.impulse[axis] += (law->gamma - 1) * slope[axis].heat;
    }
    if (__builtin_expect(law->has_gravity, 0)) {
        EACH(axis, DIM) {
            residual.impulse[axis] -= law->gravity[axis] * point->value[DENSITY];
        }
    }
    residual.density += stretch;
    residual.heat += gas->enthalpy * stretch;
    return residual;
}

// What viscosity and conduction carry down the gradients, along each axis.
typedef struct {
    pb_vec stress[DIM][DIM], heat[DIM];
} viscous_flux;

// Newton's stress under Stokes's hypothesis, and Fourier's conduction.
PB_INLINE viscous_flux viscous_flux_of(const gas_law *law, const primitive *gas,
                                       const variation slope[DIM], pb_vec stretch) {
    const pb_vec kinematic = law->viscosity * gas->volume;
    const pb_vec diffusivity = law->viscosity * law->conduction * gas->volume;
    const pb_vec twice_kinematic = kinematic + kinematic;
    viscous_flux result;
    EACH(axis, DIM) {
        result.heat[axis] = diffusivity * (slope[axis].heat - gas->internal * slope[axis].density);
        EACH(other, DIM) {
            result.stress[axis][other] =
                other == axis
                    ? twice_kinematic * (slope[axis].impulse[axis] - 1.0 / 3 * stretch)
                    : kinematic * (slope[axis].impulse[other] + slope[other].impulse[axis]);
        }
    }
    return result;
}

// F_i - F_i^viscous - tau_i A_i Res, where A_i Res is the change of F_i under the change Res. That
// term alters the flow of mass, and adds a stress and a flow of heat to the viscous ones.
PB_INLINE void flux_along(const gas_law *law, const pb_vec state[PARTS], const primitive *gas,
                          const variation *residual, const viscous_flux *viscous, int axis,
                          pb_vec tau, pb_vec flux[PARTS]) {
    const pb_vec carried = tau * gas->velocity[axis];
    const pb_vec mass =
        state[MOMENTUM + axis] - tau * residual->impulse[axis] - carried * residual->density;
    const pb_vec heat = carried * entropy_wave(gas, residual) - viscous->heat[axis];
    flux[DENSITY] = mass;
    flux[ENERGY] = mass * (gas->enthalpy + gas->kinetic) + heat;
    EACH(other, DIM) {
        pb_vec stress = carried * residual->impulse[other] + viscous->stress[axis][other];
        if (other == axis) {
            stress += tau * ((law->gamma - 1) * residual->heat);
        }
        flux[MOMENTUM + other] = mass * gas->velocity[other] - stress;
        flux[ENERGY] -= gas->velocity[other] * stress;
    }
    flux[MOMENTUM + axis] += gas->pressure;
}

// The Galerkin, SUPG and viscous fluxes at a Gauss point of an element of the given sizes. They may
// overwrite the point's values and rates.
PB_INLINE void point_flux(const gas_law *law, const flow_point *point, const pb_vec size[DIM],
                          bool with_rate, shock_sensor *sensor, pb_vec flux[DIM][PARTS]) {
    pb_vec state[PARTS];
    EACH(part, PARTS) {
        state[part] = point->value[part];
    }
    const primitive gas = recover_with(law, state, point->early.volume);
    const pb_vec speed_squared = point->early.speed_squared;
    variation slope[DIM];
    pb_vec stretch = pb_splat(-0.0);
    EACH(axis, DIM) {
        slope[axis] = vary(&gas, point->slope[axis]);
        stretch += slope[axis].impulse[axis];
    }
    sensor->gradient += speed_squared * strength(law, &gas, slope, DIM);
    sensor->speed = pb_vmax(sensor->speed, speed_squared);
    const variation residual = residual_of(law, point, &gas, slope, stretch, with_rate);
    sensor->residual += strength(law, &gas, &residual, 1);
    const viscous_flux viscous = viscous_flux_of(law, &gas, slope, stretch);
    EACH(axis, DIM) {
        flux_along(law, state, &gas, &residual, &viscous, axis,
                   size[axis] * point->early.tau_per_size, flux[axis]);
    }
}

// The viscosity of discontinuity capturing over the element's size: (s / 2) min(3 r^2, 1), for the
// relative residual r. The square makes it vanish quickly in smooth flow. Without a rate, r is
// about 1 in any unsteady flow, and the cap is lower. A uniform element's 0 / 0 gives the cap.
PB_INLINE pb_vec capturing_speed(const shock_sensor *sensor, bool with_rate) {
    const pb_vec share =
        pb_vmin(3 * sensor->residual / sensor->gradient, pb_splat(with_rate ? 1 : 0.5));
    return 0.5 * share * pb_vsqrt(sensor->speed);
}

// One side of a face, for the low-order flux.
typedef struct {
    pb_vec state[PARTS];
    pb_vec velocity; // normal to the face
    pb_vec pressure, sound;
} face_side;

PB_INLINE void rusanov_flux(const face_side *low, const face_side *high, int axis,
                            pb_vec flux[PARTS]) {
    const pb_vec speed =
        pb_vmax(pb_vabs(low->velocity) + low->sound, pb_vabs(high->velocity) + high->sound);
    const pb_vec from_low = 0.5 * (low->velocity + speed);
    const pb_vec from_high = 0.5 * (high->velocity - speed);
    EACH(part, PARTS) {
        flux[part] = from_low * low->state[part] + from_high * high->state[part];
    }
    flux[MOMENTUM + axis] += 0.5 * (low->pressure + high->pressure);
    flux[ENERGY] += 0.5 * (low->velocity * low->pressure + high->velocity * high->pressure);
}

// The bilinear form whose square, 2 rho E - |m|^2, has the sign of the pressure.
PB_INLINE pb_vec heat_form(const pb_vec a[PARTS], const pb_vec b[PARTS]) {
    pb_vec form = a[DENSITY] * b[ENERGY] + a[ENERGY] * b[DENSITY];
    EACH(axis, DIM) {
        form -= a[MOMENTUM + axis] * b[MOMENTUM + axis];
    }
    return form;
}

// False for a NaN as well.
PB_INLINE pb_mask is_positive(const pb_vec state[PARTS]) {
    return pb_less(pb_splat(0), state[DENSITY]) & pb_less(pb_splat(0), heat_form(state, state));
}

// The largest theta up to 1 for which the positive `state` plus theta `change` has no negative
// density or pressure: the first root of a quadratic.
PB_INLINE pb_vec positive_share(const pb_vec state[PARTS], const pb_vec change[PARTS]) {
    const pb_vec constant = heat_form(state, state), linear = heat_form(state, change);
    const pb_vec discriminant = linear * linear - constant * heat_form(change, change);
    return constant / pb_vmax(pb_vsqrt(pb_vmax(discriminant, pb_splat(0))) - linear, constant);
}

PB_INLINE void gravity_source(const gas_law *law, const pb_vec state[PARTS], pb_vec source[PARTS]) {
    source[DENSITY] = source[ENERGY] = pb_splat(0);
    EACH(axis, DIM) {
        source[MOMENTUM + axis] = law->gravity[axis] * state[DENSITY];
        source[ENERGY] += law->gravity[axis] * state[MOMENTUM + axis];
    }
}

// Gravity's impulse, with the energy that leaves the pressure as it is. Returns that energy.
PB_INLINE pb_vec fall(const gas_law *law, double step, pb_vec state[PARTS]) {
    pb_vec work = pb_splat(0);
    EACH(axis, DIM) {
        const double gain = step * law->gravity[axis];
        work += gain * (state[MOMENTUM + axis] + 0.5 * gain * state[DENSITY]);
        state[MOMENTUM + axis] += gain * state[DENSITY];
    }
    state[ENERGY] += work;
    return work;
}
