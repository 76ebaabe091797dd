// The shaders that the build embeds, for the desktop and the web page alike.
#pragma once

/// The text of shaders/NAME with its #include lines filled in. The caller frees it.
char *hg_shader_source(const char *name);
