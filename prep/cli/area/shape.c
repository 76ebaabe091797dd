#include "prep/cli/area/shape.h"

#include "common/base/limits.h"
#include "common/base/log.h"
#include "common/base/memory.h"
#include "common/base/text.h"
#include "prep/source/geo/transform.h"

#include <cpl_error.h>
#include <ogr_api.h>
#include <stdlib.h>

/// An edge that is straight in one CRS bends in another, so it is cut to this share of the shape.
enum { HULL_STEPS = 16, OUTLINE_STEPS = 256 };
enum { LEAST_RING_POINTS = 4 };

static double longest_side(hg_box box) {
    return fmax(box.xmax - box.xmin, box.ymax - box.ymin);
}

/// The x values, then the y values. The caller frees them.
static double *points_of(OGRGeometryH line, int *count) {
    *count = OGR_G_GetPointCount(line);
    double *x = hg_alloc(2 * (size_t)*count, sizeof *x);
    OGR_G_GetPoints(line, x, sizeof *x, x + *count, sizeof *x, NULL, 0);
    return x;
}

/// In another CRS, the box of the hull is tighter than the box of the box.
static void keep_hull(hg_area *area) {
    OGRGeometryH hull = OGR_G_ConvexHull(area->shape);
    if (hull && wkbFlatten(OGR_G_GetGeometryType(hull)) == wkbPolygon && !OGR_G_IsEmpty(hull)) {
        OGR_G_Segmentize(hull, longest_side(area->box) / HULL_STEPS);
        area->hull = points_of(OGR_G_GetGeometryRef(hull, 0), &area->hull_count);
    }
    OGR_G_DestroyGeometry(hull);
}

// NOLINTNEXTLINE(misc-no-recursion): GDAL limits how deep collections nest
static bool has_sane_points(OGRGeometryH geometry) {
    bool ok = true;
    const int parts = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; ok && i < parts; i++) {
        ok = has_sane_points(OGR_G_GetGeometryRef(geometry, i));
    }
    const int points = parts > 0 || OGR_G_IsEmpty(geometry) ? 0 : OGR_G_GetPointCount(geometry);
    for (int i = 0; ok && i < points; i++) {
        ok = fabs(OGR_G_GetX(geometry, i)) + fabs(OGR_G_GetY(geometry, i)) < HG_MAX_COORDINATE / 2;
    }
    return ok;
}

void hg_take_shape(hg_area *area, void *geometry) {
    area->shape = geometry ? geometry : OGR_G_CreateGeometry(wkbGeometryCollection);
    if (OGR_G_IsEmpty(area->shape)) {
        area->problem = hg_copy_text("it has no geometry");
        return;
    }
    const CPLErr earlier = CPLGetLastErrorType();
    OGREnvelope envelope;
    OGR_G_GetEnvelope(geometry, &envelope);
    area->box = (hg_box){envelope.MinX, envelope.MinY, envelope.MaxX, envelope.MaxY};
    area->is_point = envelope.MinX == envelope.MaxX && envelope.MinY == envelope.MaxY;
    if (!has_sane_points(geometry)) {
        area->problem = hg_copy_text("its coordinates make no sense");
    } else if (hg_box_has_area(area->box)) {
        OGR_G_CloseRings(geometry);
        keep_hull(area);
    } else if (!area->is_point) {
        area->problem = hg_copy_text("it is a line without width or height");
    }
    if (earlier < CE_Failure) { // a bad ring is no failure to read the file
        CPLErrorReset();
    }
}

static OGRGeometryH polygon_within(const double *x, const double *y, int count) {
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
    OGR_G_SetPoints(ring, count, x, sizeof *x, y, sizeof *y, NULL, 0);
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    OGR_G_AddGeometryDirectly(polygon, ring);
    return polygon;
}

/// NULL when the line is open, or too short to go round anything.
static OGRGeometryH polygon_of_line(OGRGeometryH line) {
    int count = 0;
    double *x = points_of(line, &count);
    const double *y = x + count;
    const bool is_ring = count >= LEAST_RING_POINTS && x[0] == x[count - 1] && y[0] == y[count - 1];
    OGRGeometryH polygon = is_ring ? polygon_within(x, y, count) : NULL;
    free(x);
    return polygon;
}

/// Takes over the geometry, and gives what it has of polygons, each valid, as one multipolygon.
static OGRGeometryH valid_polygons(OGRGeometryH geometry) {
    OGRGeometryH valid = geometry ? OGR_G_MakeValid(geometry) : NULL;
    OGR_G_DestroyGeometry(geometry);
    OGRGeometryH polygons = OGR_G_CreateGeometry(wkbMultiPolygon);
    const bool is_mixed = valid && wkbFlatten(OGR_G_GetGeometryType(valid)) != wkbPolygon;
    for (int i = 0; valid && i < (is_mixed ? OGR_G_GetGeometryCount(valid) : 1); i++) {
        OGRGeometryH part = is_mixed ? OGR_G_GetGeometryRef(valid, i) : valid;
        const bool is_several = wkbFlatten(OGR_G_GetGeometryType(part)) == wkbMultiPolygon;
        for (int j = 0; j < (is_several ? OGR_G_GetGeometryCount(part) : 1); j++) {
            OGRGeometryH one = is_several ? OGR_G_GetGeometryRef(part, j) : part;
            if (OGR_G_GetDimension(one) == 2 && !OGR_G_IsEmpty(one)) {
                OGR_G_AddGeometry(polygons, one);
            }
        }
    }
    OGR_G_DestroyGeometry(valid);
    return polygons;
}

/// What the first ring goes round, less what the others do. Repairing the polygon as a whole would
/// keep the part of a hole that sticks out, and that where two holes overlap.
static OGRGeometryH repair_polygon(OGRGeometryH polygon) {
    OGRGeometryH rest = valid_polygons(polygon_of_line(OGR_G_GetGeometryRef(polygon, 0)));
    for (int i = 1; i < OGR_G_GetGeometryCount(polygon); i++) {
        OGRGeometryH hole = valid_polygons(polygon_of_line(OGR_G_GetGeometryRef(polygon, i)));
        OGRGeometryH less = valid_polygons(OGR_G_Difference(rest, hole));
        OGR_G_DestroyGeometry(hole);
        OGR_G_DestroyGeometry(rest);
        rest = less;
    }
    return rest;
}

static void add_polygons(OGRGeometryH all, OGRGeometryH more) {
    for (int i = 0; i < OGR_G_GetGeometryCount(more); i++) {
        OGR_G_AddGeometry(all, OGR_G_GetGeometryRef(more, i));
    }
}

/// Adds to the multipolygon `all`. Returns true when something was invalid.
// NOLINTNEXTLINE(misc-no-recursion)
static bool gather_polygons(OGRGeometryH geometry, OGRGeometryH all) {
    const OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    bool is_invalid = false;
    if (OGR_G_IsEmpty(geometry)) {
        return false;
    }
    if (type == wkbLineString) {
        OGRGeometryH polygon = polygon_of_line(geometry);
        is_invalid = polygon && gather_polygons(polygon, all);
        OGR_G_DestroyGeometry(polygon);
    } else if (type == wkbPolygon && OGR_G_IsValid(geometry)) {
        OGR_G_AddGeometry(all, geometry);
    } else if (OGR_GT_IsSubClassOf(type, wkbPolygon)) {
        OGRGeometryH repaired = repair_polygon(geometry);
        add_polygons(all, repaired);
        OGR_G_DestroyGeometry(repaired);
        is_invalid = type == wkbPolygon;
    } else {
        for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++) {
            is_invalid |= gather_polygons(OGR_G_GetGeometryRef(geometry, i), all);
        }
    }
    return is_invalid;
}

/// Takes over a multipolygon whose parts may overlap. NULL when nothing is left.
static OGRGeometryH unite(OGRGeometryH parts) {
    const int count = OGR_G_GetGeometryCount(parts);
    if (count == 1) {
        return parts;
    }
    OGRGeometryH whole = count > 0 ? OGR_G_UnionCascaded(parts) : NULL;
    OGR_G_DestroyGeometry(parts);
    return whole ? OGR_G_ForceToMultiPolygon(whole) : NULL;
}

static char *label_of(const hg_area *area) {
    return *area->name ? hg_format("%s, '%s'", area->origin, area->name)
                       : hg_copy_text(area->origin);
}

void hg_repair_shape(hg_area *area) {
    if (area->problem || area->is_point) {
        return;
    }
    const hg_box b = area->box;
    OGRGeometryH given =
        area->shape ? OGR_G_GetLinearGeometry(area->shape, 0, NULL)
                    : polygon_within((double[]){b.xmin, b.xmax, b.xmax, b.xmin, b.xmin},
                                     (double[]){b.ymin, b.ymin, b.ymax, b.ymax, b.ymin}, 5);
    OGRGeometryH parts = OGR_G_CreateGeometry(wkbMultiPolygon);
    const bool is_invalid = given && gather_polygons(given, parts);
    OGR_G_DestroyGeometry(given);
    OGR_G_DestroyGeometry(area->shape);
    area->shape = unite(parts);
    if (!area->shape) {
        area->problem = hg_copy_text(is_invalid ? "its polygon is invalid, and encloses nothing"
                                                : "it is neither a polygon nor a closed line");
    } else if (is_invalid) {
        char *label = label_of(area);
        hg_warn("%s: its polygon is invalid, as when rings cross; repaired", label);
        free(label);
    }
}

/// Of a multipolygon, in place.
static bool move_shape(const hg_area *area, const hg_crs *crs, hg_error *error) {
    if (area->crs == crs) {
        return true;
    }
    hg_box box; // also explains coordinates that do not fit their CRS
    bool ok = hg_area_box(area, (double[]){0, 0}, crs, &box, error);
    OGR_G_Segmentize(area->shape, longest_side(area->box) / OUTLINE_STEPS);
    for (int i = 0; ok && i < OGR_G_GetGeometryCount(area->shape); i++) {
        OGRGeometryH polygon = OGR_G_GetGeometryRef(area->shape, i);
        for (int j = 0; ok && j < OGR_G_GetGeometryCount(polygon); j++) {
            OGRGeometryH ring = OGR_G_GetGeometryRef(polygon, j);
            int count = 0;
            double *x = points_of(ring, &count);
            ok = hg_transform_points(area->crs, crs, count, x, x + count, error);
            OGR_G_SetPoints(ring, count, x, sizeof *x, x + count, sizeof *x, NULL, 0);
            free(x);
        }
    }
    return ok && (has_sane_points(area->shape) ||
                  HG_FAIL(error, "part of it has no place in %s", crs->title));
}

static bool add_part(hg_area *part, const hg_crs *crs, OGRGeometryH all, hg_error *error) {
    const bool ok =
        part->problem ? HG_FAIL(error, "%s", part->problem) : move_shape(part, crs, error);
    if (ok) {
        add_polygons(all, part->shape);
    } else {
        char *label = label_of(part);
        hg_prefix_error(error, "%s", label);
        free(label);
    }
    return ok;
}

/// Repairs it. A label or a path among the polygons does not count, but a broken polygon does.
static bool counts_as_part(hg_area *part) {
    const bool is_surface = part->shape ? OGR_G_GetDimension(part->shape) == 2 : !part->is_point;
    hg_repair_shape(part);
    if (part->is_point && is_surface && !part->problem) {
        part->problem = hg_copy_text("its polygon is invalid, and encloses nothing");
    }
    return is_surface || !(part->problem || part->is_point);
}

bool hg_join_shapes(hg_area_list *parts, const char *path, hg_area *whole, hg_error *error) {
    OGRGeometryH all = OGR_G_CreateGeometry(wkbMultiPolygon);
    *whole = (hg_area){.origin = hg_copy_text(path)};
    int used = 0;
    const hg_area *unused = NULL;
    bool ok = true;
    for (int i = 0; ok && i < parts->count; i++) {
        hg_area *part = &parts->items[i];
        if (counts_as_part(part)) {
            whole->crs = used++ == 0 ? part->crs : whole->crs;
            ok = add_part(part, whole->crs, all, error);
        } else if (!unused) {
            unused = part;
        }
    }
    if (!ok || used == 0) {
        OGR_G_DestroyGeometry(all);
        return ok && HG_FAIL(error, "%s: holds no polygon or closed line to clip to", path);
    }
    if (unused) {
        char *label = label_of(unused);
        hg_warn("%s: passed over, as it is no polygon; in all, %d of %d features are", label,
                parts->count - used, parts->count);
        free(label);
    }
    hg_take_shape(whole, unite(all));
    return !whole->problem || HG_FAIL(error, "%s: its polygons cannot be joined", path);
}

bool hg_place_shape(hg_area *area, const hg_crs *crs, hg_error *error) {
    if (!move_shape(area, crs, error)) {
        return false;
    }
    for (int i = 0; i < OGR_G_GetGeometryCount(area->shape); i++) {
        OGRGeometryH polygon = OGR_G_GetGeometryRef(area->shape, i);
        for (int j = 0; j < OGR_G_GetGeometryCount(polygon); j++) {
            int count = 0;
            double *x = points_of(OGR_G_GetGeometryRef(polygon, j), &count);
            hg_add_ring(&area->kept, x, x + count, count);
            free(x);
        }
    }
    OGR_G_DestroyGeometry(area->shape); // which no longer is in the area's CRS
    area->shape = NULL;
    return true;
}
