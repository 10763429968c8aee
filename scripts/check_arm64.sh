#!/bin/bash
# check_arm64.sh BUILD JOBS: cross-compiles the solver for arm64, runs a coupled blast in 2D and 3D
# under QEMU, and compares the results with this machine's. BUILD holds verify_portable.
set -euo pipefail
build=$1
jobs=$2
objects=$build/arm64
rm -rf "$objects"
mkdir -p "$objects"

# One line of arguments for each object. The mesh readers, which alone need a library, fall away
# with the unused sections.
compilations() {
    local file dimension
    find src tests/support/gas_box.c tests/verification/drivers/portable.c -name '*.c' \
        -not -regex 'src/\(case\|output\|run\|library\|cli\)/.*' | while read -r file; do
        if grep -q '<netcdf.h>' "$file"; then
            continue
        elif [[ $file == */kernels/* ]]; then
            for dimension in 2 3; do
                echo "$file -o $objects/${file//\//_}$dimension.o -O3 -ffp-contract=fast" \
                    "-DPB_DIM=$dimension -DPB_ISA=baseline"
            done
        else
            echo "$file -o $objects/${file//\//_}.o"
        fi
    done
}

compilations | xargs -P "$jobs" -L 1 aarch64-linux-gnu-gcc -c -std=c17 -O2 -Wall -Wextra -Werror \
    -fopenmp -fno-math-errno -ffunction-sections -fdata-sections -D_XOPEN_SOURCE=700 -DPB_MPI=0 \
    -Isrc -Itests
aarch64-linux-gnu-gcc -fopenmp -Wl,--gc-sections "$objects"/*.o -lm -o "$objects/portable"

"$build/verify_portable" >"$objects/native.txt"
OMP_WAIT_POLICY=passive qemu-aarch64 -L /usr/aarch64-linux-gnu "$objects/portable" >"$objects/arm64.txt"

# The energy error is a small difference of large sums, and is already relative.
paste "$objects/native.txt" "$objects/arm64.txt" | awk '
    function size(x) { return x < 0 ? -x : x }
    {
        scale = $1 ~ /energy.error/ || $2 == 0 ? 1 : size($2)
        difference = size($4 - $2) / scale
        if ($1 != $3 || $2 $4 ~ /nan|inf/ || difference > 1e-9) { print "differs:", $0; failed++ }
        if (difference > largest) largest = difference
    }
    END {
        printf "%d values, %d differ; the largest relative difference is %.1e\n", NR, failed, largest
        exit failed > 0 || NR == 0
    }'
