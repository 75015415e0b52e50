// V8 would spend longer optimising PGlite than a short process spends running it.

require('node:v8').setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
