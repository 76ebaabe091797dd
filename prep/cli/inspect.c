#include "prep/cli/inspect.h"

#include "common/base/log.h"
#include "prep/source/sample.h"

#include <stdlib.h>
#include <string.h>

#define FOOT_M 0.3048
#define FOOT_SPREAD 1e-4     // between the feet of different lands
enum { TRIED_SOURCES = 16 }; ///< cells are read of no more than these

/// Of one source, in words. Owns its texts.
typedef struct {
    const char *model;
    char *why, *unit, *nodata;
} facts;

static char *why_of(const hg_source *source) {
    if (source->is_stated) {
        return hg_format("given with --%s",
                         source->hints.model == HG_MODEL_SURFACE ? "dsm" : "dtm");
    }
    if (source->why || source->hints.model == HG_MODEL_UNKNOWN) {
        return hg_copy_text(source->why ? source->why : "nothing says which model it is");
    }
    const hg_model named = hg_read_name(source->name).model;
    return named == source->hints.model ||
                   (named == HG_MODEL_DEM && source->hints.model == HG_MODEL_TERRAIN)
               ? hg_format("its name has %s", source->hints.model_word)
               : hg_copy_text("the name of its folder or archive");
}

static char *unit_of(const hg_source *source) {
    const hg_decoding decoding = source->decoding;
    char *text = NULL;
    if (hg_is_packed_in_rgb(decoding.encoding)) {
        return hg_copy_text(hg_encoding_names[decoding.encoding]);
    }
    hg_append_text(&text, decoding.scale == 1 ? "m" : "%.7g m", decoding.scale);
    if (decoding.offset_m != 0) {
        hg_append_text(&text, " from %.7g m", decoding.offset_m);
    }
    hg_append_text(&text, "%s", source->lacks_z_unit ? ", a guess" : "");
    if (source->vertical && *source->vertical->datum) {
        hg_append_text(&text, ", above %s", source->vertical->datum);
    }
    return text;
}

static char *nodata_of(const hg_source *source) {
    const hg_decoding decoding = source->decoding;
    char *text = decoding.has_nodata ? hg_format("%.7g", source->stated_nodata) : NULL;
    if (decoding.mask_band || hg_has_band(source->heightmap.labels, HG_MARKS)) {
        hg_append_text(&text, "%sa mask", text ? " and " : "");
    }
    if (source->found_void_m != 0) {
        hg_append_text(&text, "%s%.7g, found in its cells", text ? " and " : "",
                       ((double)source->found_void_m - decoding.offset_m) / decoding.scale);
    } else if (source->findings >> HG_FOUND_VOIDS & 1) {
        hg_append_text(&text, "%sa customary value, found in its cells", text ? " and " : "");
    }
    return text ? text : hg_copy_text("none");
}

static facts facts_of(const hg_source *source) {
    static const char *const models[] = {"unknown", "surface", "terrain", "unknown"};
    return (facts){source->is_above_ground ? "above-ground" : models[source->hints.model],
                   why_of(source), unit_of(source), nodata_of(source)};
}

static void free_facts(facts *f) {
    free(f->why);
    free(f->unit);
    free(f->nodata);
}

/// NULL for a source that is used.
static const char *reason_of(const hg_source *source, bool is_placed) {
    if (source->state != HG_USABLE) {
        return source->reason;
    }
    return is_placed && !source->is_needed ? "outside the area" : NULL;
}

static void cell_of(const hg_source *source, double cell[2]) {
    cell[0] = hg_round_digits(hypot(source->affine[1], source->affine[4]), 10);
    cell[1] = hg_round_digits(hypot(source->affine[2], source->affine[5]), 10);
}

/// All outputs together.
typedef struct {
    hg_box box;
    double cell_m[2], width, height;
    int count;
} outline;

static outline outline_of(const hg_job *job, const hg_target_list *targets) {
    outline o = {HG_EMPTY_BOX};
    const hg_lattice lattice = job->placement.lattice;
    for (int i = 0; i < targets->count; i++) {
        const hg_target *target = &targets->items[i];
        if (!target->problem) {
            o.box = hg_box_union(o.box, hg_frame_box(&target->frame, lattice));
            memcpy(o.cell_m, target->cell_m, sizeof o.cell_m);
            o.width = round((o.box.xmax - o.box.xmin) / (lattice.cell_x * target->frame.step_x));
            o.height = round((o.box.ymax - o.box.ymin) / (lattice.cell_y * target->frame.step_y));
            o.count++;
        }
    }
    return o;
}

static json_object *box_json(hg_box box) {
    return hg_json_numbers((double[]){HG_BOX_VALUES(box)}, 4);
}

static json_object *source_json(const hg_source *source) {
    facts f = facts_of(source);
    double cell[2];
    cell_of(source, cell);
    json_object *json =
        HG_JSON({"path", hg_json_text(source->label)}, {"model", hg_json_text(f.model)},
                {"why", hg_json_text(f.why)}, {"width", hg_json_number(source->width)},
                {"height", hg_json_number(source->height)}, {"cell", hg_json_numbers(cell, 2)},
                {"unit", hg_json_text(f.unit)}, {"nodata", hg_json_text(f.nodata)},
                {"bbox", box_json(source->box)});
    json_object_object_add(json, "crs", hg_json_text(source->crs ? source->crs->name : NULL));
    free_facts(&f);
    return json;
}

static void print_json(const hg_job *job, outline o, const char *failure) {
    json_object *sources = json_object_new_array();
    json_object *passed_over = json_object_new_array();
    for (int i = 0; i < job->catalog.all.count; i++) {
        const hg_source *source = job->catalog.all.items[i];
        const char *reason = reason_of(source, !failure);
        if (reason) {
            json_object_array_add(passed_over, HG_JSON({"path", hg_json_text(source->label)},
                                                       {"reason", hg_json_text(reason)}));
        } else if (source->width > 0) {
            json_object_array_add(sources, source_json(source));
        }
    }
    json_object *json =
        HG_JSON({"ok", json_object_new_boolean(!failure)}, {"error", hg_json_text(failure)},
                {"sources", sources}, {"passed_over", passed_over});
    if (o.count > 0) {
        json_object_object_add(json, "crs",
                               hg_json_text(job->placement.crs ? job->placement.crs->name : NULL));
        HG_JSON_ADD(json, {"bbox", box_json(o.box)}, {"width", hg_json_number(o.width)},
                    {"height", hg_json_number(o.height)},
                    {"cell_size_m", hg_json_numbers(o.cell_m, 2)},
                    {"height_kind", hg_json_text(hg_height_kind_names[job->kind])},
                    {"outputs", hg_json_number(o.count)});
    }
    puts(hg_json_line(json));
    json_object_put(json);
}

/// Takes over the text, in which users' names may hold anything.
static void print_line(char *text) {
    hg_make_printable(text);
    puts(text);
    free(text);
}

static const char *title_of(const hg_crs *crs) {
    return crs ? crs->title : "no CRS";
}

static void print_source(const hg_source *source) {
    facts f = facts_of(source);
    const hg_crs *crs = source->crs;
    const double unit_m = crs ? crs->unit_m : 1;
    const char *length = fabs(unit_m - FOOT_M) < FOOT_M * FOOT_SPREAD ? "feet" : "of its units";
    const char *unit = crs && crs->is_geographic ? "degrees" : (unit_m == 1 ? "m" : length);
    double cell[2];
    cell_of(source, cell);
    print_line(hg_format("%s: %s (%s)", source->label, f.model, f.why));
    print_line(hg_format("  %s%s, %d x %d cells of %.6g x %.6g %s, extent " HG_BOX_FORMAT,
                         title_of(crs), crs && source->lacks_crs ? " (a guess)" : "", source->width,
                         source->height, cell[0], cell[1], unit, HG_BOX_VALUES(source->box)));
    print_line(hg_format("  unit %s; nodata %s", f.unit, f.nodata));
    free_facts(&f);
}

static void print_prose(const hg_job *job, outline o, const char *failure) {
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < job->catalog.all.count; i++) {
            const hg_source *source = job->catalog.all.items[i];
            const char *reason = reason_of(source, !failure);
            if (pass == 0 && !reason && source->width > 0) {
                print_source(source);
            } else if (pass == 1 && reason) {
                print_line(hg_format("%s: passed over (%s)", source->label, reason));
            }
        }
    }
    if (o.count > 0) {
        char *many = o.count > 1 ? hg_format(", in %d outputs", o.count) : hg_copy_text("");
        print_line(hg_format("map: %.0f x %.0f cells of %.6g m, %s, %s%s", o.width, o.height,
                             o.cell_m[0], hg_height_kind_names[job->kind],
                             title_of(job->placement.crs), many));
        print_line(hg_format("  --bbox " HG_BOX_FORMAT, HG_BOX_VALUES(o.box)));
        free(many);
    }
}

static void check_first_pair(const hg_catalog *catalog) {
    for (int i = 0; catalog->surface.count > 0 && i < catalog->terrain.count; i++) {
        hg_source *surface = catalog->surface.items[0];
        hg_source *terrain = catalog->terrain.items[i];
        if (hg_show_same_place(surface, terrain)) {
            if (hg_find_upper(surface, terrain) == terrain) {
                hg_warn(
                    "%s stands above %s; are the two models swapped (--dsm and --dtm settle it)?",
                    terrain->label, surface->label);
            }
            return;
        }
    }
}

void hg_print_inspection(const hg_job *job, const hg_target_list *targets, const char *failure) {
    check_first_pair(&job->catalog);
    for (int i = 0, tried = 0; i < job->catalog.all.count && tried < TRIED_SOURCES; i++) {
        hg_source *source = job->catalog.all.items[i];
        if (source->state == HG_USABLE && source->is_needed && !source->is_remote) {
            hg_try_source(source);
            tried++;
        }
    }
    const outline o = failure ? (outline){0} : outline_of(job, targets);
    (job->options->prints_json ? print_json : print_prose)(job, o, failure);
}
