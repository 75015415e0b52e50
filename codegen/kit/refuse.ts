// The schema file that drizzle-kit is given when the wrapper cannot tell what it is about to do.

import { commandLineOnly } from '../../src/kit-guard.js';

throw new Error(commandLineOnly);
