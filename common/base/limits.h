// What the programs refuse, well above what users bring. docs/limits.md lists the same numbers.
#pragma once

enum {
    HG_MAX_SIDE_CELLS = 1000000, ///< of one heightmap
    HG_MAX_SIDECAR_BYTES = 4 << 20,
    HG_MAX_JSON_DEPTH = 32,
    HG_MAX_AREA_LIST_BYTES = 128 << 20,
    HG_MAX_OUTPUTS = 1000000, ///< areas or tiles in one run
    HG_MAX_FOLDER_DEPTH = 16,
    HG_MAX_PACKING_DEPTH = 8, ///< a .tar.gz is two
    HG_MAX_MEMBERS = 200000,  ///< of one archive, with those in it
    HG_MAX_UNPACKED_RATIO = 200,
    HG_MAX_PICTURE_SIDE_PX = 16384,
    HG_MAX_THREADS = 1024,
};

#define HG_MAX_OUTPUT_CELLS 4e9 ///< of one heightmap that prep writes
#define HG_MAX_LOADED_CELLS 1e9 ///< of an image that is read whole
#define HG_MAX_MESH_CELLS 2.5e8
#define HG_MAX_PAGE_CELLS 1.5e8
#define HG_FREE_UNPACKED_BYTES 1e9 ///< what an archive may unpack to, however small it is
#define HG_MAX_SCRATCH_BYTES 1e11
#define HG_MAX_COORDINATE 1e9
#define HG_MAX_HEIGHT_M 1e7
#define HG_MIN_CELL_M 1e-4
