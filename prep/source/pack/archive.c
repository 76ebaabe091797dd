#include "prep/source/pack/archive.h"

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/unicode.h"
#include "prep/source/pack/mounts.h"
#include "prep/source/pack/scratch.h"

#include <archive.h>
#include <archive_entry.h>
#include <cpl_string.h>
#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

enum {
    INPUT_BYTES = 16 << 10,
    OUTPUT_BYTES = 256 << 10,
    SMALL_MEMBER_BYTES = 64 << 10, ///< inflating so little again costs nothing
    MAX_NAME_BYTES = 1024,
};

typedef struct {
    struct archive *archive;
    VSILFILE *file;
    const char *path;
    hg_packing packing;
    hg_allowance *allowance;
    hg_error *error;
    bool has_failed; ///< and the error is set
    locale_t utf8, earlier;
    char input[INPUT_BYTES];
    char output[OUTPUT_BYTES];
} reader;

static la_ssize_t read_input(struct archive *archive, void *context, const void **data) {
    (void)archive;
    reader *r = context;
    size_t count = 0;
    *data = r->input;
    r->has_failed |= !hg_stream_read(r->file, r->input, sizeof r->input, &count, r->error);
    return r->has_failed ? ARCHIVE_FATAL : (la_ssize_t)count;
}

static la_int64_t seek_input(struct archive *archive, void *context, la_int64_t offset,
                             int whence) {
    (void)archive;
    reader *r = context;
    // GDAL's offsets have no sign.
    const bool ok = whence == SEEK_SET || VSIFSeekL(r->file, 0, whence) == 0;
    const vsi_l_offset to = (whence == SEEK_SET ? 0 : VSIFTellL(r->file)) + (vsi_l_offset)offset;
    return ok && to <= INT64_MAX && VSIFSeekL(r->file, to, SEEK_SET) == 0 ? (la_int64_t)to
                                                                          : ARCHIVE_FATAL;
}

static la_int64_t skip_input(struct archive *archive, void *context, la_int64_t count) {
    return seek_input(archive, context, count, SEEK_CUR) < 0 ? 0 : count;
}

static bool refuse_encrypted(hg_error *error) {
    return HG_FAIL(error, "the archive is encrypted; unpack it with its password first");
}

static bool refuse(const reader *r) {
    if (r->has_failed) {
        return false;
    }
    const char *reason = archive_error_string(r->archive);
    reason = reason ? reason : "it ends too soon";
    if (strcasestr(reason, "encrypt")) {
        return refuse_encrypted(r->error);
    }
    if (strcasestr(reason, "support")) {
        return HG_FAIL(r->error, "it is packed in a way that is not read (%s); unpack it first",
                       reason);
    }
    return HG_FAIL(r->error, "the archive is damaged (%.*s); was the download cut off?",
                   (int)strcspn(reason, "\n"), reason);
}

static void support(struct archive *archive, hg_packing packing) {
    if (packing == HG_ZIP) {
        archive_read_support_format_zip_seekable(archive); // a stream would hide a missing end
    } else if (packing == HG_TAR) {
        archive_read_support_format_tar(archive);
    } else if (packing == HG_SEVEN_ZIP) {
        archive_read_support_format_7zip(archive);
    } else if (packing == HG_RAR) {
        archive_read_support_format_rar(archive);
        archive_read_support_format_rar5(archive);
    } else {
        archive_read_support_filter_bzip2(archive);
        archive_read_support_filter_xz(archive);
        archive_read_support_filter_zstd(archive);
        archive_read_support_format_raw(archive);
        archive_read_support_format_empty(archive);
    }
}

static void close_reader(reader *r) {
    archive_read_free(r->archive);
    VSIFCloseL(r->file);
    if (r->utf8) {
        uselocale(r->earlier);
        freelocale(r->utf8);
    }
    free(r);
}

static reader *open_reader(const char *path, hg_packing packing, hg_allowance *allowance,
                           hg_error *error) {
    VSILFILE *file = hg_stream_open(path, error);
    if (!file) {
        return NULL;
    }
    reader *r = hg_alloc(1, sizeof *r);
    r->archive = archive_read_new();
    r->file = file;
    r->path = path;
    r->packing = packing;
    r->allowance = allowance;
    r->error = error;
    r->has_failed = false;
    // libarchive gives names in the locale's encoding, and none that does not fit it.
    r->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    r->earlier = r->utf8 ? uselocale(r->utf8) : NULL;
    support(r->archive, packing);
    archive_read_set_callback_data(r->archive, r);
    archive_read_set_read_callback(r->archive, read_input);
    archive_read_set_seek_callback(r->archive, seek_input);
    archive_read_set_skip_callback(r->archive, skip_input);
    if (archive_read_open1(r->archive) < ARCHIVE_WARN) {
        refuse(r);
        close_reader(r);
        return NULL;
    }
    return r;
}

/// Sets `*entry` to NULL after the last.
static bool next_entry(reader *r, struct archive_entry **entry) {
    const int result = archive_read_next_header(r->archive, entry);
    if (result == ARCHIVE_EOF) {
        *entry = NULL;
        return true;
    }
    if (result < ARCHIVE_WARN || result == ARCHIVE_RETRY) {
        return refuse(r);
    }
    return (!archive_entry_is_encrypted(*entry) || refuse_encrypted(r->error)) &&
           hg_allow_member(r->allowance, r->error);
}

static bool unpack_entry(reader *r, uint64_t counted, hg_content *content) {
    content->start = hg_scratch_reserve(0);
    content->size = 0;
    for (;;) {
        const la_ssize_t count = archive_read_data(r->archive, r->output, sizeof r->output);
        if (count <= 0) {
            return count == 0 || refuse(r);
        }
        content->size += (uint64_t)count;
        const uint64_t more = content->size > counted ? content->size - counted : 0;
        counted += more;
        if (!hg_allow_bytes(r->allowance, more, r->error) ||
            !hg_append_unpacked(r->allowance, r->output, (size_t)count, r->error)) {
            return false;
        }
    }
}

/// Without the parts that lead out of the archive, and with Windows' backslashes as slashes.
static char *clean_name(const char *stored) {
    char *name = hg_copy_text("");
    for (const char *at = stored ? stored : ""; *at && strlen(name) < MAX_NAME_BYTES;) {
        const size_t size = strcspn(at, "/\\");
        if (size > 2 || strspn(at, ".") < size) {
            hg_append_text(&name, "%s%.*s", *name ? "/" : "", (int)size, at);
        }
        at += size + (at[size] != '\0');
    }
    return name;
}

static bool is_hidden(const char *name) {
    return !*name || hg_base_name(name)[0] == '.' || strstr(name, "__MACOSX/");
}

static void add_member(const char *label, const char *name, hg_content content,
                       hg_members *members) {
    char *whole = hg_format("%s/%s", label, name);
    hg_mount(whole, content);
    free(whole);
    if (!is_hidden(name)) {
        hg_text_list_add(&members->names, name);
    }
}

static bool is_file(struct archive_entry *entry) {
    return archive_entry_filetype(entry) == AE_IFREG;
}

/// A tar stores a second name of one file as a hard link. Symbolic links are never followed.
static char *find_hard_link(const char *label, const char *name, struct archive_entry *entry) {
    char *target = clean_name(archive_entry_hardlink(entry));
    char *whole = hg_format("%s/%s", label, target);
    char *own = hg_format("%s/%s", label, name);
    // Only from a new name to an earlier one, so that links cannot loop.
    char *path = *target && hg_is_name_taken(whole) && !hg_is_name_taken(own)
                     ? hg_mounted_path(whole)
                     : NULL;
    free(own);
    free(whole);
    free(target);
    return path;
}

static bool mount_entry(reader *r, const char *label, struct archive_entry *entry,
                        hg_members *members) {
    char *name = clean_name(archive_entry_pathname(entry));
    const uint64_t size = (uint64_t)archive_entry_size(entry);
    hg_content content = {.holder = r->allowance->holder};
    char *path = archive_entry_hardlink(entry) ? find_hard_link(label, name, entry) : NULL;
    const bool has_data = is_file(entry) && !archive_entry_hardlink(entry);
    bool ok = true;
    if (has_data && r->packing == HG_TAR && size > 0 && archive_entry_sparse_count(entry) == 0) {
        const uint64_t start = (uint64_t)archive_filter_bytes(r->archive, 0);
        path = hg_format("/vsisubfile/%" PRIu64 "_%" PRIu64 ",%s", start, size, r->path);
    } else if (has_data) {
        ok = hg_allow_bytes(r->allowance, size, r->error) && unpack_entry(r, size, &content);
    }
    content.path = path;
    if (ok && *name && (has_data || path)) {
        add_member(label, name, content, members);
    }
    free(path);
    free(name);
    return ok;
}

/// A zip's list of members is at its end. Where that is cut off, libarchive finds none, or that of
/// a zip inside it; so the first member has to be the one with which the file starts.
static bool check_whole_zip(const reader *r, struct archive_entry *first) {
    enum { NAME_SIZE_AT = 26, EXTRA_SIZE_AT = 28, HEADER_BYTES = 30 };
    hg_head head;
    if (r->packing != HG_ZIP || !hg_read_head(r->path, &head, r->error) ||
        !hg_starts_with(head.bytes, "PK\3\4")) {
        return true;
    }
    const uint8_t *header = (const uint8_t *)head.bytes;
    const int start = HEADER_BYTES + header[NAME_SIZE_AT] + header[EXTRA_SIZE_AT] +
                      256 * (header[NAME_SIZE_AT + 1] + header[EXTRA_SIZE_AT + 1]);
    return (first && (archive_entry_filetype(first) == AE_IFLNK ||
                      archive_filter_bytes(r->archive, 0) == start)) ||
           HG_FAIL(r->error, "not a readable zip; was the download cut off?");
}

static bool mount_entries(const char *path, const char *label, hg_packing packing,
                          hg_allowance *allowance, hg_members *members, hg_error *error) {
    reader *r = open_reader(path, packing, allowance, error);
    struct archive_entry *entry = NULL;
    bool ok = r && next_entry(r, &entry) && check_whole_zip(r, entry);
    while (ok && entry) {
        ok = mount_entry(r, label, entry, members) && next_entry(r, &entry);
    }
    if (r) {
        close_reader(r);
    }
    return ok;
}

/// GDAL tests no checksum of a stored member, and in text a changed byte is another height.
static bool check_stored_text(reader *r) {
    la_ssize_t count = archive_read_data(r->archive, r->output, HG_HEAD_BYTES);
    const bool is_text = count > 0 && (!memchr(r->output, '\0', (size_t)count) ||
                                       hg_wide_encoding(r->output, (size_t)count));
    while (is_text && count > 0) {
        count = archive_read_data(r->archive, r->output, sizeof r->output);
    }
    return count >= 0 || refuse(r);
}

/// GDAL reads a zip in place if it knows the methods and can spell the names.
static bool survey_zip(const char *path, hg_allowance *allowance, bool *is_plain,
                       hg_members *members, hg_error *error) {
    reader *r = open_reader(path, HG_ZIP, allowance, error);
    struct archive_entry *entry = NULL;
    bool ok = r && next_entry(r, &entry) && check_whole_zip(r, entry);
    while (ok && entry) {
        const char *method = archive_format_name(r->archive);
        const char *name = archive_entry_pathname(entry);
        const bool is_deflated = strstr(method, "deflation") != NULL;
        const bool is_stored = strstr(method, "uncompressed") != NULL;
        *is_plain &= (is_deflated || is_stored) && archive_entry_filetype(entry) != AE_IFLNK &&
                     !(name && (*name == '/' || strstr(name, "../") || strstr(name, "//")));
        members->are_deflated |= is_deflated && archive_entry_size(entry) > SMALL_MEMBER_BYTES;
        ok = hg_allow_bytes(allowance, (uint64_t)archive_entry_size(entry), error) &&
             (!is_stored || !is_file(entry) || check_stored_text(r)) && next_entry(r, &entry);
    }
    if (r) {
        close_reader(r);
    }
    return ok;
}

static bool mount_plain_zip(const char *path, const char *label, const hg_allowance *allowance,
                            hg_members *members) {
    char *root = hg_format("/vsizip/{%s}", path);
    char **listing = VSIReadDirRecursive(root);
    for (int i = 0; listing && listing[i]; i++) {
        char *inner = hg_format("%s/%s", root, listing[i]);
        char *name = clean_name(listing[i]);
        if (*name && !hg_ends_with(listing[i], "/")) {
            add_member(label, name, (hg_content){inner, .holder = allowance->holder}, members);
        }
        free(name);
        free(inner);
    }
    const bool is_listed = listing != NULL;
    CSLDestroy(listing);
    free(root);
    return is_listed;
}

static bool mount_zip(const char *path, const char *label, hg_allowance *allowance,
                      hg_members *members, hg_error *error) {
    const hg_allowance before = *allowance;
    bool is_plain = !strpbrk(path, "{}");
    // On a server, a survey would cost a request for each member.
    members->are_deflated = allowance->is_remote;
    if (!allowance->is_remote && !survey_zip(path, allowance, &is_plain, members, error)) {
        return false;
    }
    if (is_plain && mount_plain_zip(path, label, allowance, members)) {
        return true;
    }
    *allowance = before;
    members->are_deflated = false;
    return mount_entries(path, label, HG_ZIP, allowance, members, error);
}

/// The last member of a name is the one that is mounted.
static void drop_repeats(hg_text_list *names) {
    int kept = 0;
    for (int i = 0; i < names->count; i++) {
        if (kept > 0 && strcmp(names->items[i], names->items[kept - 1]) == 0) {
            free(names->items[i]);
        } else {
            names->items[kept++] = names->items[i];
        }
    }
    names->count = kept;
}

bool hg_mount_archive(const char *path, const char *label, hg_packing packing,
                      hg_allowance *allowance, hg_members *members, hg_error *error) {
    *members = (hg_members){0};
    const bool ok = packing == HG_ZIP
                        ? mount_zip(path, label, allowance, members, error)
                        : mount_entries(path, label, packing, allowance, members, error);
    hg_text_list_sort(&members->names);
    drop_repeats(&members->names);
    return ok;
}

bool hg_mount_decompressed(const char *path, const char *name, hg_allowance *allowance,
                           hg_error *error) {
    reader *r = open_reader(path, HG_COMPRESSED, allowance, error);
    struct archive_entry *entry = NULL;
    hg_content content = {.holder = allowance->holder};
    const bool ok = r && next_entry(r, &entry) && (!entry || unpack_entry(r, 0, &content));
    if (r) {
        close_reader(r);
    }
    if (ok) {
        hg_mount(name, content);
    }
    return ok;
}
