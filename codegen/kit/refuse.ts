// The schema file that drizzle-kit is given when the wrapper cannot tell what it is about to do.

import { JsonAlchemyError } from '../../src/errors.js';
import { commandLineOnly } from '../../src/kit-guard.js';

throw new JsonAlchemyError(commandLineOnly, { code: 'unsupported' });
