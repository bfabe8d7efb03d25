"""The largest inputs that are accepted. docs/formats.md lists them for users."""

MEGABYTE = 1 << 20

SIDE = 65_536
CELLS = 1 << 25
VARIANTS = 16_384
CONSTRAINTS = 100_000
MARKED_CELLS = 2_000_000
FILMED_CELLS = 1 << 21
BLOCK_BYTES = 1024 * MEGABYTE
RULE_FILE_BYTES = 100 * MEGABYTE
LEVEL_FILE_BYTES = 256 * MEGABYTE
MESH_FILE_BYTES = 2048 * MEGABYTE
NESTING = 64
KIT_TILES = 2_000
KIT_TRIANGLES = 20_000_000
PLACED_TILES = 2_000_000
EXEMPLAR_CELLS = 1 << 22
EXEMPLAR_FILE_BYTES = 256 * MEGABYTE
EXEMPLAR_PIECES = 100_000
TEXELS = 1 << 26  # of a picture or a voxel model that is read
OUTPUT_TEXELS = 1 << 28
WINDOW_CELLS = 512
MAP_LAYERS = 256
TILE_CELLS = 512
JOB_FILE_BYTES = 16 * MEGABYTE
JOB_LEVELS = 100_000
CHUNKS = 10_000
GAMES = 36
REGIONS = 64  # along one side, for the example's distribution
TEMPLATE_CELLS = 4096  # in all the shapes of a pattern template, or all the moves of a movement
TEMPLATE_REACH = 256
PATH_CELLS = 1 << 21
SAT_CHOICES = 4_000_000  # cells times the variants that each may hold
SAT_LITERALS = 100_000_000
