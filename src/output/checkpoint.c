// The first rank lays the file out with HDF5, and each rank writes its own values into the room
// that HDF5 has set aside. HDF5's MPI driver would do the same, but waits for ever in closing a
// file that one rank could not write.
#include "output/checkpoint.h"

#include "output/checkpoint_seal.h"
#include "output/file.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PARTIAL_SUFFIX ".part"

struct pb_checkpoint {
    pb_archive archive; // first, so that a transfer finds its checkpoint
    pb_checkpoint_label label;
    const char *folder, *path;
    const char *partial_path; // where it is written; NULL once committed
    pb_ranks *ranks;
    hid_t file;
    int values_file; // the same file, for writing the values
    int cause;       // the errno of this rank's first failure to write; -1 if HDF5 gave none
    pb_pool pool;
};

void pb_checkpoint_disable_exit_handler(void) {
    H5dont_atexit();
}

void pb_checkpoint_start_before_mpi(void) {
    H5open();
}

static hid_t native_type(pb_type type) {
    switch (type) {
    case PB_F64:
        return H5T_NATIVE_DOUBLE;
    case PB_F32:
        return H5T_NATIVE_FLOAT;
    case PB_I64:
        return H5T_NATIVE_INT64;
    case PB_I32:
        return H5T_NATIVE_INT32;
    default:
        return H5T_NATIVE_UINT8;
    }
}

// Closes a handle of any kind. A handle that could not be opened counts as a failure.
static bool release(hid_t handle) {
    return handle >= 0 && H5Idec_ref(handle) >= 0;
}

// HDF5 leaves the cause of a failed write in errno too.
static void note_outcome(pb_checkpoint *checkpoint, bool written) {
    if (!written && checkpoint->cause == 0) {
        checkpoint->cause = errno != 0 ? errno : -1;
    }
}

static bool all_wrote(pb_checkpoint *checkpoint) {
    pb_archive *archive = &checkpoint->archive;
    if (!archive->failed && checkpoint->cause != 0) {
        archive->failed =
            !pb_fail(archive->error, PB_FAILED, "cannot write %s: %s", checkpoint->path,
                     checkpoint->cause > 0 ? strerror(checkpoint->cause)
                                           : "the HDF5 library reports an error");
    }
    archive->failed = !pb_ranks_agree(checkpoint->ranks, !archive->failed, archive->error);
    return !archive->failed;
}

static bool fail_reading(pb_checkpoint *checkpoint, const char *name) {
    checkpoint->archive.failed = true;
    return pb_fail(
        checkpoint->archive.error, PB_BAD_INPUT,
        "%s does not fit this case and this version: '%s' is missing or has another size",
        checkpoint->path, name);
}

// Returns where the new dataset's values go in the file, or 0.
static int64_t make_room(hid_t file, const char *name, hid_t type, hsize_t total) {
    hid_t links = H5Pcreate(H5P_LINK_CREATE), creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(links, 1);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    hid_t space = H5Screate_simple(1, &total, NULL);
    hid_t data = H5Dcreate2(file, name, type, space, links, creation, H5P_DEFAULT);
    const haddr_t start = H5Dget_offset(data);
    const bool made = release(data) && start != HADDR_UNDEF;
    release(space);
    release(creation);
    release(links);
    return made ? (int64_t)start : 0;
}

static bool write_at(int file, const char *bytes, size_t size, off_t place) {
    for (size_t done = 0; done < size;) {
        ssize_t count = pwrite(file, bytes + done, size - done, place + (off_t)done);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

// Without a lock, NFS may write back a whole page, with a stale copy of another machine's bytes.
// File systems that keep their caches coherent may have no locks, and need none.
static bool write_part(const pb_checkpoint *checkpoint, const void *bytes, size_t size,
                       off_t place) {
    struct flock lock = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = place, .l_len = (off_t)size};
    const bool locked =
        checkpoint->ranks && size > 0 && fcntl(checkpoint->values_file, F_SETLKW, &lock) == 0;
    lock.l_type = F_UNLCK;
    return write_at(checkpoint->values_file, bytes, size, place) &&
           (!locked || fcntl(checkpoint->values_file, F_SETLK, &lock) == 0);
}

// A rank that has failed keeps in step with the others, and tells them at the commit.
static void write_parts(pb_checkpoint *checkpoint, const char *name, hid_t type, hsize_t total,
                        const pb_archive_part *parts, size_t part_count) {
    int64_t start = 0;
    if (checkpoint->archive.rank == 0 && checkpoint->cause == 0) {
        errno = 0;
        start = make_room(checkpoint->file, name, type, total);
        note_outcome(checkpoint, start > 0);
    }
    pb_ranks_merge(checkpoint->ranks, &start, sizeof start);
    const size_t size = H5Tget_size(type);
    for (size_t i = 0; start > 0 && checkpoint->cause == 0 && i < part_count; i++) {
        note_outcome(checkpoint, write_part(checkpoint, parts[i].values, parts[i].count * size,
                                            start + (off_t)(parts[i].first * size)));
    }
}

static bool read_part(hid_t data, hid_t type, pb_archive_part part) {
    if (part.count == 0) {
        return true;
    }
    const hsize_t first = part.first, count = part.count;
    hid_t in_memory = H5Screate_simple(1, &count, NULL), in_file = H5Dget_space(data);
    bool done = H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &first, NULL, &count, NULL) >= 0 &&
                H5Dread(data, type, in_memory, in_file, H5P_DEFAULT, part.values) >= 0;
    release(in_file);
    release(in_memory);
    return done;
}

static bool read_parts(pb_checkpoint *checkpoint, const char *name, hid_t type, hsize_t total,
                       const pb_archive_part *parts, size_t part_count) {
    hid_t data = H5Dopen2(checkpoint->file, name, H5P_DEFAULT);
    hid_t space = H5Dget_space(data);
    bool read = H5Sget_simple_extent_npoints(space) == (hssize_t)total;
    for (size_t i = 0; i < part_count; i++) {
        read = read && read_part(data, type, parts[i]);
    }
    release(space);
    release(data);
    return read || fail_reading(checkpoint, name);
}

static void write_value(pb_checkpoint *checkpoint, const char *name, hid_t type,
                        const void *value) {
    write_parts(checkpoint, name, type, 1, &(pb_archive_part){(void *)value, 0, 1},
                checkpoint->archive.rank == 0 ? 1 : 0);
}

static bool transfer(pb_archive *archive, const char *group, const char *name, pb_type type,
                     size_t total, const pb_archive_part *parts, size_t part_count) {
    pb_checkpoint *checkpoint = (pb_checkpoint *)archive;
    char full_name[PB_PATH_SIZE];
    if (!pb_path_join(full_name, group, name, archive->error)) {
        return false;
    }
    if (archive->loading) {
        return read_parts(checkpoint, full_name, native_type(type), total, parts, part_count);
    }
    write_parts(checkpoint, full_name, native_type(type), total, parts, part_count);
    return true;
}

static hid_t text_type(size_t size) {
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

static void write_text(pb_checkpoint *checkpoint, const char *name, const char *text) {
    hid_t type = text_type(strlen(text) + 1);
    write_value(checkpoint, name, type, text);
    release(type);
}

static bool read_text(pb_checkpoint *checkpoint, const char *name, const char **text) {
    hid_t data = H5Dopen2(checkpoint->file, name, H5P_DEFAULT);
    size_t size = H5Dget_storage_size(data);
    release(data);
    char *buffer = PB_ALLOCATE(&checkpoint->pool, char, size + 1);
    hid_t type = text_type(size + 1);
    bool read = pb_pool_check(&checkpoint->pool, "the checkpoint", checkpoint->archive.error) &&
                read_parts(checkpoint, name, type, 1, &(pb_archive_part){buffer, 0, 1}, 1);
    release(type);
    *text = buffer;
    return read;
}

static pb_checkpoint *allocate(const char *folder, bool loading, pb_ranks *ranks, pb_error *error) {
    pb_pool pool = {0};
    pb_checkpoint *checkpoint = PB_ALLOCATE(&pool, pb_checkpoint, 1);
    const char *path = pb_pool_format(&pool, "%s/" PB_CHECKPOINT_NAME, folder);
    const char *partial_path =
        pb_pool_format(&pool, "%s/" PB_CHECKPOINT_NAME PARTIAL_SUFFIX, folder);
    if (!pb_ranks_agree(ranks, pb_pool_check(&pool, "the checkpoint", error), error)) {
        pb_pool_free(&pool);
        return NULL;
    }
    *checkpoint = (pb_checkpoint){
        .archive = {.loading = loading,
                    .rank = pb_rank(ranks),
                    .error = error,
                    .transfer = transfer},
        .folder = folder,
        .path = path,
        .partial_path = loading ? NULL : partial_path,
        .ranks = ranks,
        .file = H5I_INVALID_HID,
        .values_file = -1,
        .pool = pool,
    };
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL); // or HDF5 prints its own errors
    return checkpoint;
}

// The run locks the whole folder, and HDF5's own locks fail on some cluster file systems.
static hid_t access_without_locks(void) {
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true);
    return access;
}

static bool create_file(pb_checkpoint *checkpoint) {
    hid_t creation = H5Pcreate(H5P_FILE_CREATE);
    H5Pset_userblock(creation, PB_SEAL_SIZE);
    hid_t access = access_without_locks();
    errno = 0;
    checkpoint->file = H5Fcreate(checkpoint->partial_path, H5F_ACC_TRUNC, creation, access);
    release(access);
    release(creation);
    return checkpoint->file >= 0;
}

pb_checkpoint *pb_checkpoint_begin(const char *folder, const pb_checkpoint_label *label,
                                   pb_ranks *ranks, pb_error *error) {
    pb_checkpoint *checkpoint = allocate(folder, false, ranks, error);
    if (!checkpoint) {
        return NULL;
    }
    checkpoint->label = *label;
    note_outcome(checkpoint, pb_rank(ranks) > 0 || create_file(checkpoint));
    if (!all_wrote(checkpoint)) {
        pb_checkpoint_close(checkpoint);
        return NULL;
    }
    checkpoint->values_file = open(checkpoint->partial_path, O_WRONLY | O_CLOEXEC);
    note_outcome(checkpoint, checkpoint->values_file >= 0);

    const int format = PB_CHECKPOINT_FORMAT;
    write_value(checkpoint, "format_version", H5T_NATIVE_INT, &format);
    write_text(checkpoint, "program_version", label->version);
    write_text(checkpoint, "instruction_set", label->instruction_set);
    write_text(checkpoint, "case", label->resolved_case);
    return checkpoint;
}

static bool close_values(pb_checkpoint *checkpoint) {
    const int file = checkpoint->values_file;
    checkpoint->values_file = -1;
    return file < 0 || close(file) == 0;
}

static bool close_file(pb_checkpoint *checkpoint) {
    hid_t file = checkpoint->file;
    checkpoint->file = H5I_INVALID_HID;
    return file < 0 || H5Fclose(file) >= 0;
}

static bool put_in_place(const pb_checkpoint *checkpoint) {
    if (!pb_seal_write(checkpoint->partial_path, PB_CHECKPOINT_FORMAT) ||
        rename(checkpoint->partial_path, checkpoint->path) != 0) {
        return false;
    }
    // This makes the rename last through a power cut. Where the file system cannot, the name still
    // holds a whole checkpoint, so a failure is no error.
    pb_error ignored;
    pb_file_sync(checkpoint->folder, ".", &ignored);
    return true;
}

bool pb_checkpoint_commit(pb_checkpoint *checkpoint) {
    const bool first = checkpoint->archive.rank == 0; // its values reach the disk with the seal
    note_outcome(checkpoint,
                 (first || fsync(checkpoint->values_file) == 0) && close_values(checkpoint));
    if (!all_wrote(checkpoint)) {
        return false;
    }
    errno = 0;
    note_outcome(checkpoint, !first || (close_file(checkpoint) && put_in_place(checkpoint)));
    if (!all_wrote(checkpoint)) {
        return false;
    }
    checkpoint->partial_path = NULL;
    return true;
}

static bool read_label(pb_checkpoint *checkpoint) {
    hid_t access = access_without_locks();
    checkpoint->file = H5Fopen(checkpoint->path, H5F_ACC_RDONLY, access);
    release(access);

    pb_checkpoint_label *label = &checkpoint->label;
    return (checkpoint->file >= 0 || pb_fail(checkpoint->archive.error, PB_FAILED,
                                             "HDF5 cannot open %s", checkpoint->path)) &&
           read_text(checkpoint, "program_version", &label->version) &&
           read_text(checkpoint, "instruction_set", &label->instruction_set) &&
           read_text(checkpoint, "case", &label->resolved_case);
}

pb_checkpoint *pb_checkpoint_open(const char *folder, pb_ranks *ranks, pb_error *error) {
    pb_checkpoint *checkpoint = allocate(folder, true, ranks, error);
    if (!checkpoint) {
        return NULL;
    }
    bool sealed =
        pb_rank(ranks) > 0 || pb_seal_verify(checkpoint->path, PB_CHECKPOINT_FORMAT, error);
    if (pb_ranks_agree(ranks, sealed, error) &&
        pb_ranks_agree(ranks, read_label(checkpoint), error)) {
        return checkpoint;
    }
    pb_checkpoint_close(checkpoint);
    return NULL;
}

const pb_checkpoint_label *pb_checkpoint_labelled(const pb_checkpoint *checkpoint) {
    return &checkpoint->label;
}

pb_archive *pb_checkpoint_archive(pb_checkpoint *checkpoint) {
    return &checkpoint->archive;
}

void pb_checkpoint_close(pb_checkpoint *checkpoint) {
    if (!checkpoint) {
        return;
    }
    close_values(checkpoint);
    close_file(checkpoint);
    if (checkpoint->partial_path && checkpoint->archive.rank == 0) {
        unlink(checkpoint->partial_path);
    }
    pb_pool_free(&checkpoint->pool);
}

bool pb_checkpoint_remove(const char *folder, pb_error *error) {
    return pb_file_remove(folder, PB_CHECKPOINT_NAME, error) &&
           pb_file_remove(folder, PB_CHECKPOINT_NAME PARTIAL_SUFFIX, error);
}
