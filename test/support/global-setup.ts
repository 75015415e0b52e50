import { installLines } from './lines.js';
import { provideServer } from './server.js';

export default async function setup({ provide }) {
  installLines();
  const server = await provideServer();
  console.log(`Postgres: ${server.kind}`);
  provide('serverUrl', server.url);
  return () => server.stop();
}
