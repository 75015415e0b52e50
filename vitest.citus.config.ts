import { defineConfig } from 'vitest/config';
import { shared } from './vitest.config.js';

const url = process.env.TEST_CITUS_URL;
if (!url) throw new Error('Set TEST_CITUS_URL to a superuser on a Citus coordinator with workers.');
process.env.TEST_DATABASE_URL = url;

export default defineConfig({ test: { ...shared, include: ['test/citus/*.test.ts'] } });
