import createSpinner from 'yocto-spinner';

export type ShowProgress = (text: string) => void;

/** Shows a line of progress on a terminal for the length of `work`, and nothing elsewhere. */
export async function withProgress<T>(work: (show: ShowProgress) => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work(() => {});
  const spinner = createSpinner({ text: 'Working' }).start();
  try {
    return await work((text) => {
      spinner.text = text;
    });
  } finally {
    spinner.stop();
  }
}
