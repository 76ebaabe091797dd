#include "tests/unit/check.h"

#include "common/base/memory.h"
#include "common/base/text.h"
#include "common/base/values.h"
#include "prep/cli/area/spreadsheet_number.h"
#include "prep/source/names.h"
#include "prep/source/net/http.h"

#include <stdlib.h>
#include <string.h>

TEST(only_plain_decimals_are_numbers) {
    double number = 0;
    assert_true(hg_scan_number(" -1.5e2 ", &number));
    ASSERT_NEAR(number, -150, 0);
    const char *const others[] = {"", "nan", "inf", "0x10", "1,5", "1e999", "1 2", "5m"};
    for (size_t i = 0; i < HG_COUNT(others); i++) {
        assert_false(hg_scan_number(others[i], &number));
    }
}

TEST(numbers_print_short_and_read_back) {
    assert_string_equal(hg_number(81000.1).text, "81000.1");
    assert_string_equal(hg_number(-0.0).text, "0");
    assert_string_equal(hg_number(hg_widen_float(35.388F)).text, "35.388");
    ASSERT_NEAR(strtod(hg_number(1.0 / 3).text, NULL), 1.0 / 3, 0);
}

TEST(spreadsheet_numbers) {
    const char *const spellings[] = {"81000.5",  "81000,5",  "81.000,5",   "81,000.5",
                                     "81 000,5", "81'000.5", "8,10005E+04"};
    double number = 0;
    for (size_t i = 0; i < HG_COUNT(spellings); i++) {
        assert_null(hg_read_spreadsheet_number(spellings[i], '\0', &number));
        ASSERT_NEAR(number, 81000.5, 0);
    }
    assert_non_null(hg_read_spreadsheet_number("81.000", '\0', &number));
    assert_null(hg_read_spreadsheet_number("81.000", ',', &number));
    ASSERT_NEAR(number, 81000, 0);
    assert_non_null(hg_read_spreadsheet_number("8.10.00", ',', &number));
}

TEST(names_tell_the_model) {
    static const struct {
        const char *name;
        hg_model model;
    } cases[] = {{"R5_30GZ1.TIF", HG_MODEL_SURFACE},      {"n30gz1.tif.zip", HG_MODEL_TERRAIN},
                 {"ahn2_5_30gz1.tif", HG_MODEL_TERRAIN},  {"M_31HZ2_dom.tif", HG_MODEL_TERRAIN},
                 {"dom_tower_dtm.tif", HG_MODEL_TERRAIN}, {"dsm_minus_dtm.tif", HG_MODEL_UNKNOWN},
                 {"ndsm.tif", HG_MODEL_UNKNOWN},          {"random.tif", HG_MODEL_UNKNOWN},
                 {"dem_5_m_2020.tif", HG_MODEL_DEM},      {"N00E010.hgt", HG_MODEL_UNKNOWN}};
    for (size_t i = 0; i < HG_COUNT(cases); i++) {
        assert_int_equal(hg_read_name(cases[i].name).model, cases[i].model);
    }
    assert_int_equal(hg_read_folder_name("DTM_05m"), HG_MODEL_TERRAIN);
    assert_int_equal(hg_read_folder_name("mnt"), HG_MODEL_UNKNOWN);
}

TEST(text_stays_text) {
    char *quoted = hg_quote_for_shell("it's $(here)");
    assert_string_equal(quoted, "'it'\\''s $(here)'");
    free(quoted);
    char message[] = "caf\xC3\xA9 \x1B[2J \xFF";
    hg_make_printable(message);
    assert_string_equal(message, "caf\xC3\xA9 ?[2J ?");
}

TEST(retry_after) {
    ASSERT_NEAR(hg_parse_retry_after(" 7\r\n"), 7, 0);
    ASSERT_NEAR(hg_parse_retry_after("Wed, 21 Oct 2015 07:28:00 GMT"), 0, 0);
    ASSERT_NEAR(hg_parse_retry_after("soon"), 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(only_plain_decimals_are_numbers),
                                       cmocka_unit_test(numbers_print_short_and_read_back),
                                       cmocka_unit_test(spreadsheet_numbers),
                                       cmocka_unit_test(names_tell_the_model),
                                       cmocka_unit_test(text_stays_text),
                                       cmocka_unit_test(retry_after)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
