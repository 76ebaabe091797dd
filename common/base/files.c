#include "common/base/files.h"

#include "common/base/memory.h"
#include "common/base/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *hg_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *hg_folder_of(const char *path) {
    const char *slash = strrchr(path, '/');
    if (!slash) {
        return hg_copy_text(".");
    }
    return hg_format("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

char *hg_path_beside(const char *path, const char *name) {
    return hg_format("%.*s%s", (int)(hg_base_name(path) - path), path, name);
}

bool hg_is_url(const char *path) {
    return hg_starts_with(path, "http://") || hg_starts_with(path, "https://");
}

static FILE *(*second_opener)(const char *path);

void hg_set_second_opener(FILE *(*open)(const char *path)) {
    second_opener = open;
}

/// Keeps errno, which tells why the first way failed.
static FILE *open_otherwise(const char *path) {
    const int failure = errno;
    const bool is_absent = failure == ENOENT || failure == ENOTDIR || failure == ENAMETOOLONG;
    FILE *file = second_opener && is_absent ? second_opener(path) : NULL;
    errno = failure;
    return file;
}

bool hg_file_exists(const char *path) {
    if (access(path, F_OK) == 0) {
        return true;
    }
    FILE *file = open_otherwise(path);
    const bool exists = file != NULL;
    if (exists) {
        fclose(file);
    }
    return exists;
}

static bool same_inode(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool hg_same_file(const char *a, const char *b) {
    char *folder_a = hg_folder_of(a);
    char *folder_b = hg_folder_of(b);
    const bool same =
        strcmp(a, b) == 0 || same_inode(a, b) ||
        (strcmp(hg_base_name(a), hg_base_name(b)) == 0 && same_inode(folder_a, folder_b));
    free(folder_a);
    free(folder_b);
    return same;
}

char *hg_cache_folder(hg_error *error) {
    const char *cache = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (cache && *cache) {
        return hg_format("%s/hoogte", cache);
    }
    if (home && *home) {
        return hg_format("%s/.cache/hoogte", home);
    }
    hg_set_error(error, HG_EXIT_FAILED, "there is no place for a cache; set XDG_CACHE_HOME");
    return NULL;
}

bool hg_make_folders(const char *path, hg_error *error) {
    char *partial = hg_format("%s/", path);
    bool ok = true;
    for (char *slash = strchr(partial + 1, '/'); ok && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (!hg_file_exists(partial) && mkdir(partial, 0777) != 0 && errno != EEXIST) {
            ok = HG_FAIL(error, "%s: cannot make the folder: %s", partial, strerror(errno));
        }
        *slash = '/';
    }
    free(partial);
    return ok;
}

FILE *hg_open_file(const char *path, hg_error *error) {
    FILE *file = fopen(path, "rb");
    struct stat status;
    if (file && fstat(fileno(file), &status) == 0 && S_ISDIR(status.st_mode)) {
        fclose(file);
        file = NULL;
        errno = EISDIR;
    }
    file = file ? file : open_otherwise(path);
    if (!file) {
        hg_set_error(error, HG_EXIT_FAILED, "%s: cannot open: %s", path, strerror(errno));
    }
    return file;
}

char *hg_read_file(const char *path, size_t max_bytes, size_t *size, hg_error *error) {
    FILE *file = hg_open_file(path, error);
    if (!file) {
        return NULL;
    }
    char *data = NULL;
    size_t capacity = 0;
    *size = 0;
    do {
        capacity = 2 * capacity + 65536 > max_bytes ? max_bytes + 1 : 2 * capacity + 65536;
        data = hg_resize(data, capacity + 1, 1);
        *size += fread(data + *size, 1, capacity - *size, file);
    } while (*size == capacity && *size <= max_bytes);
    data[*size] = '\0';
    bool ok = !ferror(file) || HG_FAIL(error, "%s: cannot read: %s", path, strerror(errno));
    fclose(file);
    if (*size > max_bytes) {
        ok = HG_FAIL(error, "%s: larger than the limit of %zu MB", path, max_bytes >> 20);
    }
    if (!ok) {
        free(data);
        return NULL;
    }
    return data;
}

bool hg_read_at(int descriptor, void *data, size_t size, size_t offset) {
    for (size_t done = 0; done < size;) {
        const ssize_t count =
            pread(descriptor, (char *)data + done, size - done, (off_t)(offset + done));
        if (count <= 0) {
            errno = count == 0 ? ENODATA : errno;
            return false;
        }
        done += (size_t)count;
    }
    return true;
}

bool hg_write_at(int descriptor, const void *data, size_t size, size_t offset) {
    for (size_t done = 0; done < size;) {
        const ssize_t count =
            pwrite(descriptor, (const char *)data + done, size - done, (off_t)(offset + done));
        if (count < 0) {
            return false;
        }
        done += (size_t)count;
    }
    return true;
}
