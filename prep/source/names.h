// What a file's name says about its content.
#pragma once

#include <stdbool.h>

typedef enum {
    HG_MODEL_UNKNOWN,
    HG_MODEL_SURFACE,
    HG_MODEL_TERRAIN,
    HG_MODEL_DEM, ///< terrain beside a surface model, but some use the word for either
} hg_model;

/// Only hints: sort.h checks them against the files. Its texts are constants, or NULL.
typedef struct {
    hg_model model;
    const char *model_word;
    const char *layer; ///< such as "a mask", when it is named as something other than elevations
    const char *layer_word;
    const char *unit; ///< of heights, when that is not the metre
    bool is_ahn;
    int date; ///< as 20180601, with zeros for what is left out; an AHN version gives a rough year
} hg_name_hints;

hg_name_hints hg_read_name(const char *file_name);

/// Only a folder that is called little else than "dsm" or the like says anything.
hg_model hg_read_folder_name(const char *folder_name);

/// From the name, or else from the folder or archive that holds the file.
int hg_read_date(const char *path);
