// The side of the squares in which cells are filled. Work that keeps to them is quickest.
#pragma once

enum { HG_BLOCK = 256 };
