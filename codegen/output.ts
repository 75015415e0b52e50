// Standard output carries only a command's result. The user's files are loaded into this process, and
// some print, as dotenv does.

const writeResult = process.stdout.write.bind(process.stdout);

export function print(text: string): void {
  writeResult(`${text}\n`);
}

/** A reader that has had enough, such as `head`, is no failure. */
export function ignoreClosedPipes(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }
}

/** From now on, all but `print` goes to standard error. */
export function reserveOutput(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
  // Bun's console does not go through the stream.
  for (const method of ['log', 'info', 'debug'] as const) console[method] = console.error;
}

export async function flushOutput(): Promise<void> {
  await new Promise((resolve) => writeResult('', resolve));
  await new Promise((resolve) => process.stderr.write('', resolve));
}
