import { installLines, installTools } from './lines.js';
import { provideServer } from './server.js';

export default async function setup({ name, provide }) {
  installLines();
  if (name === 'wide') installTools();
  const server = await provideServer();
  console.log(`Postgres: ${server.kind}`);
  provide('serverUrl', server.url);
  return () => server.stop();
}
