#include "prep/write/mesh/three_mf.h"

#include "common/base/memory.h"
#include "common/base/parallel.h"
#include "common/base/text.h"
#include "common/format/labels.h"
#include "prep/write/mesh/digits.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>
#include <string.h>

#define XML_START "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
#define MODEL_PATH "3D/3dmodel.model"
#define PACKAGE_SCHEMAS "http://schemas.openxmlformats.org/package/2006/"
#define MODEL_SCHEMAS "http://schemas.microsoft.com/3dmanufacturing/"
enum { LINES_AT_ONCE = 16384, LONGEST_LINE = 48 + 3 * HG_LONGEST_NUMBER };
enum { MATERIALS_ID = 1, FIRST_PART_ID = 2 };

static const char content_types[] =
    XML_START "<Types xmlns=\"" PACKAGE_SCHEMAS "content-types\">\n"
              "<Default Extension=\"rels\" "
              "ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\n"
              "<Default Extension=\"model\" "
              "ContentType=\"application/vnd.ms-package.3dmanufacturing-3dmodel+xml\"/>\n"
              "</Types>\n";

static const char relationships[] =
    XML_START "<Relationships xmlns=\"" PACKAGE_SCHEMAS "relationships\">\n"
              "<Relationship Id=\"model\" Target=\"/" MODEL_PATH "\" "
              "Type=\"" MODEL_SCHEMAS "2013/01/3dmodel\"/>\n"
              "</Relationships>\n";

static const struct {
    hg_class class;
    const char *name;
} part_names[] = {{HG_CLASS_GROUND, "ground"},
                  {HG_CLASS_WATER, "water"},
                  {HG_CLASS_BUILDING, "buildings"},
                  {HG_CLASS_TREE, "trees"}};

typedef struct {
    hg_staged_file *file;
    struct archive *zip;
    const hg_mesh *part; ///< in hand
    uint64_t bytes;
} writer;

static la_ssize_t pass_on(struct archive *zip, void *file, const void *data, size_t size) {
    (void)zip;
    hg_stage_write(file, data, size);
    return (la_ssize_t)size;
}

static bool check(const writer *w, bool ok, hg_error *error) {
    return hg_stage_check(w->file, error) &&
           (ok || HG_FAIL(error, "%s: cannot write: %s", w->file->path,
                          archive_error_string(w->zip) ? archive_error_string(w->zip) : "no zip"));
}

/// Not every slicer reads a zip with 64-bit sizes.
static bool put(writer *w, const char *text, hg_error *error) {
    const size_t size = strlen(text);
    w->bytes += size;
    if (w->bytes >= UINT32_MAX) {
        return HG_FAIL(error,
                       "%s: a .3mf holds at most 4 GB of text; raise --max-error, or use --tile",
                       w->file->path);
    }
    return check(w, archive_write_data(w->zip, text, size) == (la_ssize_t)size, error);
}

static bool put_and_free(writer *w, char *text, hg_error *error) {
    const bool ok = put(w, text, error);
    free(text);
    return ok;
}

static bool start_member(const writer *w, const char *name, hg_error *error) {
    struct archive_entry *entry = archive_entry_new();
    if (!entry) {
        hg_out_of_memory();
    }
    archive_entry_set_pathname(entry, name);
    archive_entry_set_mode(entry, AE_IFREG | 0644);
    const bool ok = archive_write_header(w->zip, entry) == ARCHIVE_OK;
    archive_entry_free(entry);
    return check(w, ok, error);
}

/// Vertices and triangles count as one run of lines.
static void *make_lines(void *context, int index, hg_error *error) {
    static const char *const before[2][3] = {{"<vertex x=\"", "\" y=\"", "\" z=\""},
                                             {"<triangle v1=\"", "\" v2=\"", "\" v3=\""}};
    (void)error;
    const hg_mesh *part = ((const writer *)context)->part;
    char *text = hg_alloc(LINES_AT_ONCE, LONGEST_LINE);
    char *at = text;
    const size_t first = (size_t)index * LINES_AT_ONCE;
    for (size_t line = first;
         line < first + LINES_AT_ONCE && line < part->vertex_count + part->triangle_count; line++) {
        const bool is_triangle = line >= part->vertex_count;
        at = line == part->vertex_count ? stpcpy(at, "</vertices><triangles>\n") : at;
        for (int i = 0; i < 3; i++) {
            at = stpcpy(at, before[is_triangle][i]);
            at = is_triangle ? hg_put_whole(at, part->triangles[line - part->vertex_count][i])
                             : hg_put_coordinate(at, part->positions[line][i]);
        }
        at = stpcpy(at, "\"/>\n");
    }
    *at = '\0';
    return text;
}

static bool put_lines(void *context, int index, void *text, hg_error *error) {
    (void)index;
    return put(context, text, error);
}

static bool put_part(writer *w, const hg_mesh *part, int number, const char *name,
                     hg_error *error) {
    w->part = part;
    return put_and_free(w,
                        hg_format("<object id=\"%d\" type=\"model\" name=\"%s\" pid=\"%d\" "
                                  "pindex=\"%d\"><mesh><vertices>\n",
                                  FIRST_PART_ID + number, name, MATERIALS_ID, number),
                        error) &&
           hg_parallel_ordered(
               (int)((part->vertex_count + part->triangle_count) / LINES_AT_ONCE + 1), make_lines,
               put_lines, w, error) &&
           put(w, "</triangles></mesh></object>\n", error);
}

static void append_metadata(char **text, const char *name, const char *value) {
    if (value) {
        char *printable = hg_copy_text(value);
        hg_make_printable(printable);
        char *escaped = hg_escape_markup(printable);
        hg_append_text(text, "<metadata name=\"%s\">%s</metadata>\n", name, escaped);
        free(escaped);
        free(printable);
    }
}

static char *opening(hg_3mf_facts facts) {
    char *text = hg_format(XML_START "<model unit=\"%s\" xml:lang=\"en\" xmlns=\"" MODEL_SCHEMAS
                                     "core/2015/02\">\n",
                           facts.is_in_mm ? "millimeter" : "meter");
    append_metadata(&text, "Application", "hoogte-prep " HG_VERSION);
    append_metadata(&text, "Copyright", facts.credit);
    append_metadata(&text, "Description", facts.description);
    hg_append_text(&text, "<resources>\n<basematerials id=\"%d\">\n", MATERIALS_ID);
    for (size_t i = 0; i < HG_COUNT(part_names); i++) {
        const uint8_t *rgb = hg_classes[part_names[i].class].colour;
        hg_append_text(&text, "<base name=\"%s\" displaycolor=\"#%02X%02X%02X\"/>\n",
                       part_names[i].name, rgb[0], rgb[1], rgb[2]);
    }
    hg_append_text(&text, "</basematerials>\n");
    return text;
}

/// The ground lies under all the rest. The build puts its lowest corner at the origin of the bed.
static char *ending(const hg_mesh parts[HG_CLASS_COUNT]) {
    if (parts[HG_CLASS_GROUND].triangle_count == 0) {
        return hg_copy_text("</resources>\n<build/>\n</model>\n");
    }
    const int whole_id = FIRST_PART_ID + (int)HG_COUNT(part_names);
    char *text =
        hg_format("<object id=\"%d\" type=\"model\" name=\"heightmap\"><components>\n", whole_id);
    for (int i = 0; i < (int)HG_COUNT(part_names); i++) {
        if (parts[part_names[i].class].triangle_count > 0) {
            hg_append_text(&text, "<component objectid=\"%d\"/>\n", FIRST_PART_ID + i);
        }
    }
    float bounds[2][3];
    hg_measure_mesh(&parts[HG_CLASS_GROUND], bounds);
    char shift[LONGEST_LINE];
    char *at = shift;
    for (int axis = 0; axis < 3; axis++) {
        at = hg_put_coordinate(stpcpy(at, " "), -bounds[0][axis]);
    }
    *at = '\0';
    hg_append_text(&text,
                   "</components></object>\n</resources>\n<build><item objectid=\"%d\" "
                   "transform=\"1 0 0 0 1 0 0 0 1%s\"/></build>\n</model>\n",
                   whole_id, shift);
    return text;
}

static bool open_zip(const writer *w, hg_error *error) {
    return check(w,
                 archive_write_set_format_zip(w->zip) == ARCHIVE_OK &&
                     archive_write_set_options(w->zip, "!zip64,compression-level=2") ==
                         ARCHIVE_OK &&
                     archive_write_set_bytes_in_last_block(w->zip, 1) == ARCHIVE_OK &&
                     archive_write_open(w->zip, w->file, NULL, pass_on, NULL) == ARCHIVE_OK,
                 error);
}

bool hg_write_3mf(hg_staged_file *file, const hg_mesh parts[HG_CLASS_COUNT], hg_3mf_facts facts,
                  hg_error *error) {
    writer w = {file, archive_write_new()};
    if (!w.zip) {
        hg_out_of_memory();
    }
    bool ok = open_zip(&w, error) && start_member(&w, "[Content_Types].xml", error) &&
              put(&w, content_types, error) && start_member(&w, "_rels/.rels", error) &&
              put(&w, relationships, error) && start_member(&w, MODEL_PATH, error) &&
              put_and_free(&w, opening(facts), error);
    for (int i = 0; ok && i < (int)HG_COUNT(part_names); i++) {
        const hg_mesh *part = &parts[part_names[i].class];
        ok = part->triangle_count == 0 || put_part(&w, part, i, part_names[i].name, error);
    }
    ok = ok && put_and_free(&w, ending(parts), error) &&
         check(&w, archive_write_close(w.zip) == ARCHIVE_OK, error);
    archive_write_free(w.zip);
    return ok;
}
