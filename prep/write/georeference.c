#include "prep/write/georeference.h"

#include "common/base/text.h"

#include <stdlib.h>

char *hg_aux_xml(const hg_sidecar *sidecar, const hg_crs *crs) {
    char *xml = hg_format("<PAMDataset>\n");
    if (crs) {
        char *wkt = hg_escape_markup(crs->wkt);
        hg_append_text(&xml, "  <SRS>%s</SRS>\n", wkt);
        free(wkt);
    }
    double affine[6];
    hg_geotransform(sidecar, affine);
    for (int i = 0; i < 6; i++) {
        hg_append_text(&xml, "%s%s", i == 0 ? "  <GeoTransform>" : ", ", hg_number(affine[i]).text);
    }
    hg_append_text(&xml, "</GeoTransform>\n");
    if (sidecar->encoding == HG_GREY) {
        const hg_scale scale = hg_sidecar_scale(sidecar);
        hg_append_text(&xml,
                       "  <PAMRasterBand band=\"1\">\n"
                       "    <UnitType>m</UnitType>\n"
                       "    <Offset>%s</Offset>\n"
                       "    <Scale>%s</Scale>\n"
                       "  </PAMRasterBand>\n",
                       hg_number(scale.offset_m).text, hg_number(scale.step_m).text);
    }
    hg_append_text(&xml, "</PAMDataset>\n");
    return xml;
}
