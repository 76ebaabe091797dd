// What a file's name says about its content.
#pragma once

#include <stdbool.h>

typedef enum {
    HG_MODEL_UNKNOWN,
    HG_MODEL_SURFACE,
    HG_MODEL_TERRAIN,
    HG_MODEL_DEM, ///< terrain beside a surface model, but some use the word for either
} hg_model;

typedef struct {
    hg_model model;
    bool is_ahn;
    int year; ///< roughly, of an AHN version; 0 when the name has none
} hg_name_hints;

hg_name_hints hg_read_name(const char *file_name);

/// Only a folder that is called little else than "dsm" or the like says anything.
hg_model hg_read_folder_name(const char *folder_name);

bool hg_name_has_word(const char *file_name, const char *word);
