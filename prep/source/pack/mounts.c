#include "prep/source/pack/mounts.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/system.h"
#include "common/base/text.h"
#include "prep/source/geo/gdal.h"
#include "prep/source/geo/inner_paths.h"
#include "prep/source/pack/scratch.h"

#include <cpl_hash_set.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/// A file or a folder; an archive is both.
typedef struct {
    char *key;
    bool is_file;
    hg_content content;
    char *path, *holder; ///< what the content points to
    hg_text_list children;
    char *query; ///< of a folder on a server
} entry;

typedef struct {
    hg_content content;
    VSILFILE *inner; ///< of its path
    uint64_t position;
    bool is_at_end;
} open_file;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static CPLHashSet *entries;

static unsigned long hash_entry(const void *item) {
    return CPLHashSetHashStr(((const entry *)item)->key);
}

static int is_same_entry(const void *a, const void *b) {
    return strcmp(((const entry *)a)->key, ((const entry *)b)->key) == 0;
}

static void free_entry(void *item) {
    entry *e = item;
    free(e->key);
    free(e->path);
    free(e->holder);
    free(e->query);
    hg_text_list_free(&e->children);
    free(e);
}

/// Resolves "." and "..", as a VRT writes them.
static char *key_of(const char *name) {
    char *key = hg_alloc_zero(strlen(name) + 2, 1);
    size_t length = 0;
    int depth = 0;
    for (const char *at = name; *at;) {
        const size_t size = strcspn(at, "/");
        const bool is_up = size == 2 && hg_starts_with(at, "..");
        if (is_up && depth > 0) {
            do {
                length--;
            } while (length > 0 && key[length - 1] != '/');
            depth--;
        } else if (size != 1 || *at != '.') {
            memcpy(key + length, at, size);
            key[length + size] = '/';
            length += size + 1;
            depth += !is_up;
        }
        at += size + (at[size] == '/');
    }
    key[length - (length > 0)] = '\0';
    return key;
}

static entry *find_entry(const char *name) {
    const entry wanted = {.key = key_of(name)};
    entry *found = entries ? CPLHashSetLookup(entries, &wanted) : NULL;
    free(wanted.key);
    return found;
}

static entry *ensure_entry(const char *name) {
    entries = entries ? entries : CPLHashSetNew(hash_entry, is_same_entry, free_entry);
    entry *found = find_entry(name);
    if (!found) {
        found = hg_alloc_zero(1, sizeof *found);
        found->key = key_of(name);
        CPLHashSetInsert(entries, found);
    }
    return found;
}

/// Lists a new name in its folder, and so on upwards.
static void enter_in_folders(const char *name) {
    char *key = key_of(name);
    bool is_new = !find_entry(key);
    for (char *slash = strrchr(key, '/'); is_new && slash; slash = strrchr(key, '/')) {
        *slash = '\0';
        is_new = !find_entry(key);
        hg_text_list_add(&ensure_entry(key)->children, slash + 1);
    }
    free(key);
}

void hg_mount(const char *name, hg_content content) {
    char *path = hg_copy_text(content.path);
    char *holder = hg_copy_text(content.holder);
    pthread_mutex_lock(&lock);
    enter_in_folders(name);
    entry *e = ensure_entry(name);
    free(e->path);
    free(e->holder);
    content.path = e->path = path;
    content.holder = e->holder = holder;
    e->content = content;
    e->is_file = true;
    pthread_mutex_unlock(&lock);
}

void hg_mount_server_folder(const char *folder, const char *query) {
    pthread_mutex_lock(&lock);
    entry *e = ensure_entry(folder);
    free(e->query);
    e->query = hg_copy_text(query);
    pthread_mutex_unlock(&lock);
}

typedef struct {
    bool is_folder;
    hg_content content;
    char *path; ///< of the content, if it has one; free it
} target;

static target resolve(const char *name) {
    char *folder = hg_folder_of(name);
    pthread_mutex_lock(&lock);
    const entry *e = find_entry(name);
    const entry *parent = e ? NULL : find_entry(folder);
    target found = {.is_folder = e && !e->is_file};
    if (e && e->is_file) {
        found.content = e->content;
        found.path = hg_copy_text(e->path);
    } else if (parent && parent->query) {
        found.path = hg_format("/vsicurl/%s%s", name, parent->query);
    } else if (!e) {
        found.path = hg_gdal_local_path(name);
    }
    pthread_mutex_unlock(&lock);
    free(folder);
    return found;
}

static int stat_name(void *unused, const char *name, VSIStatBufL *status, int flags) {
    (void)unused;
    const target found = resolve(name);
    *status = (VSIStatBufL){.st_mode = found.is_folder ? S_IFDIR : S_IFREG,
                            .st_size = (int64_t)found.content.size};
    const int result = found.path ? VSIStatExL(found.path, status, flags) : 0;
    free(found.path);
    return result;
}

static char **list_folder(void *unused, const char *name, int most) {
    (void)unused, (void)most;
    pthread_mutex_lock(&lock);
    const entry *e = find_entry(name);
    const int count = e ? e->children.count : 0;
    char **names = CPLCalloc((size_t)count + 1, sizeof *names);
    for (int i = 0; i < count; i++) {
        names[i] = CPLStrdup(e->children.items[i]);
    }
    pthread_mutex_unlock(&lock);
    return names;
}

static void *open_name(void *unused, const char *name, const char *access) {
    (void)unused;
    if (strpbrk(access, "wa+")) {
        errno = EROFS;
        return NULL;
    }
    const target found = resolve(name);
    VSILFILE *inner = found.path ? VSIFOpenL(found.path, "rb") : NULL;
    const bool is_open = found.path ? inner != NULL : !found.is_folder;
    free(found.path);
    if (!is_open) {
        return NULL;
    }
    open_file *file = hg_alloc(1, sizeof *file);
    *file = (open_file){found.content, inner};
    return file;
}

static vsi_l_offset tell_file(void *opened) {
    const open_file *file = opened;
    return file->inner ? VSIFTellL(file->inner) : file->position;
}

static int seek_file(void *opened, vsi_l_offset offset, int whence) {
    open_file *file = opened;
    if (file->inner) {
        return VSIFSeekL(file->inner, offset, whence);
    }
    const uint64_t from = whence == SEEK_END ? file->content.size : file->position;
    file->position = whence == SEEK_SET ? offset : from + offset;
    file->is_at_end = false;
    return 0;
}

static size_t read_file(void *opened, void *data, size_t item_size, size_t count) {
    open_file *file = opened;
    const hg_content *content = &file->content;
    if (content->limit > 0 && tell_file(file) > content->limit) {
        CPLError(CE_Failure, CPLE_FileIO, "it unpacks to more than its limit of %.1f GB",
                 (double)content->limit / 1e9);
        return 0;
    }
    if (file->inner) {
        return VSIFReadL(data, item_size, count, file->inner);
    }
    const uint64_t left = file->position < content->size ? content->size - file->position : 0;
    file->is_at_end = item_size * count > left;
    const size_t size = file->is_at_end ? (size_t)left : item_size * count;
    const uint64_t offset = content->start + file->position;
    hg_error error;
    if (size == 0) {
        return 0;
    }
    if (content->read ? !content->read(content->context, data, size, offset, &error)
                      : !hg_scratch_read(data, size, offset, &error)) {
        CPLError(CE_Failure, CPLE_FileIO, "%s", error.message);
        return 0;
    }
    file->position += size;
    return size / item_size;
}

static int is_at_end(void *opened) {
    const open_file *file = opened;
    return file->inner ? VSIFEofL(file->inner) : file->is_at_end;
}

static int close_file(void *opened) {
    open_file *file = opened;
    const int result = file->inner ? VSIFCloseL(file->inner) : 0;
    free(file);
    return result;
}

static size_t read_for_stdio(void *opened, void *data, size_t size) {
    return read_file(opened, data, 1, size);
}

static int64_t seek_for_stdio(void *opened, int64_t offset, int whence) {
    // GDAL's offsets have no sign.
    const bool ok = whence == SEEK_SET || seek_file(opened, 0, whence) == 0;
    const int64_t to = (whence == SEEK_SET ? 0 : (int64_t)tell_file(opened)) + offset;
    return ok && to >= 0 && seek_file(opened, (vsi_l_offset)to, SEEK_SET) == 0 ? to : -1;
}

static FILE *open_for_stdio(const char *name) {
    static const hg_stream_calls calls = {read_for_stdio, seek_for_stdio, close_file};
    void *opened = open_name(NULL, name, "rb");
    return opened ? hg_open_custom_stream(opened, &calls) : NULL;
}

void hg_mounts_start(void) {
    static bool is_started;
    if (is_started) {
        return;
    }
    is_started = true;
    VSIFilesystemPluginCallbacksStruct *calls = VSIAllocFilesystemPluginCallbacksStruct();
    calls->stat = stat_name;
    calls->read_dir = list_folder;
    calls->open = open_name;
    calls->tell = tell_file;
    calls->seek = seek_file;
    calls->read = read_file;
    calls->eof = is_at_end;
    calls->close = close_file;
    VSIInstallPluginHandler(HG_MOUNT_PREFIX, calls);
    VSIFreeFilesystemPluginCallbacksStruct(calls);
    hg_set_second_opener(open_for_stdio);
}

bool hg_is_name_taken(const char *name) {
    pthread_mutex_lock(&lock);
    const bool is_mounted = find_entry(name) != NULL;
    pthread_mutex_unlock(&lock);
    struct stat status;
    return is_mounted || stat(name, &status) == 0;
}

char *hg_mounted_path(const char *name) {
    return hg_format(HG_MOUNT_PREFIX "%s", name);
}

const char *hg_mounted_name(const char *path) {
    return hg_starts_with(path, HG_MOUNT_PREFIX) ? path + strlen(HG_MOUNT_PREFIX) : NULL;
}

char *hg_holder_of(const char *path) {
    const char *name = hg_mounted_name(path);
    const target found = name ? resolve(name) : (target){0};
    const char *holder = found.content.holder ? found.content.holder : found.path;
    char *copy = hg_copy_text(holder ? holder : path);
    free(found.path);
    return copy;
}

void hg_unmount_all(void) {
    if (entries) {
        CPLHashSetDestroy(entries);
    }
    entries = NULL;
    hg_scratch_close();
}
