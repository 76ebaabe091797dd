#include "viewer/terrain/shadows.h"

#include "common/base/limits.h"

#define NO_SHADOW (-1e30F)
enum { MOST_LINES = 2 * HG_SLOT + 2, STRIP_STEPS = 16 };

/// Steps run along the axis that is nearest to the sun's direction, and lines across the other.
typedef struct {
    bool steps_east; ///< or west; otherwise south or north
    int sign;        ///< of a step away from the sun
    double drift;    ///< line k crosses step a at k + a * drift
    double drop;     ///< of a shadow, in samples a step
} sunlight;

typedef struct {
    const hg_neighbours *neighbours;
    const hg_plane_input *input;
    int level;
    sunlight sun;
    int steps, across; ///< of the map
    int first_step;    ///< of the slot, on the sun's side
    int first_cell;    ///< of the slot, across
    int first_line, last_line;
    float tops[MOST_LINES]; ///< the shadow's height on each line, as if it began at the first step
} sweep;

static sunlight sunlight_of(const hg_plane_settings *settings, int level) {
    // The way that the light goes, in cells a metre: east and south.
    const double azimuth = hg_radians(settings->sun_azimuth_deg);
    const double way[2] = {-sin(azimuth) / (settings->cell_m[0] * (1 << level)),
                           cos(azimuth) / (settings->cell_m[1] * (1 << level))};
    const int axis = fabs(way[1]) >= fabs(way[0]);
    const double drop_m =
        tan(hg_radians(fmin(settings->sun_altitude_deg, 89.99))) / fabs(way[axis]);
    const double top_m = fmax(settings->range_m * settings->exaggeration, 1e-9);
    return (sunlight){axis == 0, way[axis] > 0 ? 1 : -1, way[!axis] / way[axis],
                      hg_clampd(drop_m / top_m * UINT16_MAX, 1e-9, UINT16_MAX)};
}

hg_rect hg_shadow_reach(const hg_plane_settings *settings, hg_tile tile, int rise) {
    const sunlight sun = sunlight_of(settings, tile.level);
    const double cells = hg_clampd(rise / sun.drop * (1 << tile.level), 0, HG_MAX_SIDE_CELLS);
    const int along = (int)(-sun.sign * cells);
    const int aside = (int)(along * sun.drift);
    const hg_rect own = hg_rect_grown(hg_tile_square(tile), (HG_APRON + 2) << tile.level);
    return hg_rect_union(own, (hg_rect){own.x + (sun.steps_east ? along : aside),
                                        own.y + (sun.steps_east ? aside : along), own.width,
                                        own.height});
}

/// At that step, line k lies between cells k + shift and the next.
static int shift_at(const sweep *s, int step) {
    return (int)floor(step * s->sun.drift);
}

static float share_at(const sweep *s, int step) {
    return (float)(step * s->sun.drift - shift_at(s, step));
}

static float drop_until(const sweep *s, int step) {
    return (float)((step - s->first_step) * s->sun.sign * s->sun.drop);
}

/// Keeps to the lines that cross the slot from that step on.
static void choose_lines(const sweep *s, int step, int lines[2]) {
    const int shifts[2] = {shift_at(s, step),
                           shift_at(s, s->first_step + s->sun.sign * (HG_SLOT - 1))};
    lines[0] = s->first_cell - 1 - hg_max(shifts[0], shifts[1]);
    lines[1] = s->first_cell + HG_SLOT - 1 - hg_min(shifts[0], shifts[1]);
}

HG_VECTORIZED static void raise_tops(const uint16_t *restrict samples, int count, float share,
                                     float drop, float *restrict tops) {
    for (int i = 0; i < count; i++) {
        tops[i] = hg_maxf(hg_mixf(samples[i], samples[i + 1], share) + drop, tops[i]);
    }
}

/// Near the tile, the model casts the shadows. Beyond that the survey has to do.
static void take_model(const hg_plane_input *input, hg_cell_line line, uint16_t *samples) {
    const hg_rect own = input->own->rect;
    const int at = line.at - (line.is_column ? own.x : own.y) + HG_MARGIN;
    const int from = line.from - (line.is_column ? own.y : own.x) + HG_MARGIN;
    if (!input->tops || at < HG_SITE_RIM || at >= HG_SITE - HG_SITE_RIM) {
        return;
    }
    const uint16_t *tops = input->tops + (line.is_column ? at : at * HG_SITE);
    const ptrdiff_t stride = line.is_column ? HG_SITE : 1;
    for (int i = hg_max(from, HG_SITE_RIM); i < hg_min(from + line.count, HG_SITE - HG_SITE_RIM);
         i++) {
        samples[i - from] = tops[i * stride];
    }
}

static void cast_from(sweep *s, int step, const int lines[2]) {
    const int shift = shift_at(s, step);
    const int first = hg_max(lines[0], -1 - shift);
    const int count = hg_min(lines[1], s->across - 1 - shift) - first + 1;
    if (count > 0 && step >= 0 && step < s->steps) {
        uint16_t samples[MOST_LINES + 1];
        const hg_cell_line line = {s->level, s->sun.steps_east, step, first + shift, count + 1};
        hg_read_cell_line(s->neighbours, line, samples, NULL);
        take_model(s->input, line, samples);
        raise_tops(samples, count, share_at(s, step), drop_until(s, step),
                   s->tops + (first - s->first_line));
    }
}

static hg_line_sources survey_steps(const sweep *s, int from, int to) {
    const int shifts[2] = {shift_at(s, from), shift_at(s, to)};
    const int step = hg_min(from, to);
    const int steps = hg_max(from, to) - step + 1;
    const int cell = s->first_line + hg_min(shifts[0], shifts[1]);
    const int cells = s->last_line + hg_max(shifts[0], shifts[1]) - cell + 2;
    return hg_sources_of(s->neighbours, s->level,
                         s->sun.steps_east ? (hg_rect){step, cell, steps, cells}
                                           : (hg_rect){cell, step, cells, steps});
}

/// Toward the sun in strips. A low strip is passed over, and a coarse one takes long steps.
static void cast_from_beyond(sweep *s, int lowest) {
    const int lines[2] = {s->first_line, s->last_line};
    const int sign = s->sun.sign;
    int stride = 1;
    for (int near = s->first_step - sign; sign > 0 ? near >= 0 : near < s->steps;) {
        const float least = (float)lowest - drop_until(s, near);
        if (least >= UINT16_MAX) {
            return;
        }
        const int count = STRIP_STEPS * stride;
        const hg_line_sources survey = survey_steps(s, near, near - sign * (count - 1));
        stride = 1 << (survey.finest_level - s->level);
        for (int i = 0; (float)survey.highest > least && i < count; i++) {
            if (((near - sign * i) & (stride - 1)) == stride / 2) {
                cast_from(s, near - sign * i, lines);
            }
        }
        near -= sign * count;
    }
}

HG_VECTORIZED static void blend_tops(const float *restrict tops, float share, float drop,
                                     uint16_t *restrict shadows) {
    for (int i = 0; i < HG_SLOT; i++) {
        const float before = hg_maxf(tops[i] - drop, 0);
        const float after = hg_maxf(tops[i + 1] - drop, 0);
        shadows[i] = (uint16_t)(int)hg_minf(hg_mixf(after, before, share), UINT16_MAX);
    }
}

static void write_step(const sweep *s, int step, int index, uint16_t *shadows) {
    const float *tops = s->tops + (s->first_cell - 1 - shift_at(s, step) - s->first_line);
    uint16_t column[HG_SLOT];
    blend_tops(tops, share_at(s, step), drop_until(s, step),
               s->sun.steps_east ? column : shadows + hg_at(0, index, HG_SLOT));
    for (int y = 0; s->sun.steps_east && y < HG_SLOT; y++) {
        shadows[hg_at(index, y, HG_SLOT)] = column[y];
    }
}

void hg_make_shadows(const hg_plane_input *input, void *texels) {
    const hg_tile_samples *own = input->own;
    const sunlight sun = sunlight_of(&input->settings, own->tile.level);
    const hg_rect map = hg_level_cells(input->neighbours.pyramid, own->tile.level);
    const int low_step = (sun.steps_east ? own->rect.x : own->rect.y) - HG_APRON;
    sweep s = {&input->neighbours,
               input,
               own->tile.level,
               sun,
               .steps = sun.steps_east ? map.width : map.height,
               .across = sun.steps_east ? map.height : map.width,
               .first_step = sun.sign > 0 ? low_step : low_step + HG_SLOT - 1,
               .first_cell = (sun.steps_east ? own->rect.y : own->rect.x) - HG_APRON};
    int lines[2];
    choose_lines(&s, s.first_step, lines);
    s.first_line = lines[0];
    s.last_line = lines[1];
    hg_set_floats(s.tops, MOST_LINES, NO_SHADOW);
    cast_from_beyond(&s, own->lowest);
    for (int i = 0; i < HG_SLOT; i++) {
        const int step = s.first_step + sun.sign * i;
        write_step(&s, step, step - low_step, texels);
        choose_lines(&s, step, lines);
        cast_from(&s, step, lines);
    }
}
