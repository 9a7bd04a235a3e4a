// The job for one run, which alone of all jobs has a tape to start from.
import type { Job } from '../../engine/protocol';
import { pictureBits } from '../watch/picture';
import { DEFAULT_STEPS, jobOf, withDefaults } from './job';
import type { Work } from './work';

/**
 * A picture is cut to fit the tape, whose length only the library knows. So `measure` is given a
 * job that ends at once, and says how long its tape is.
 */
export async function runJobOf(
  work: Work,
  picture: CanvasImageSource,
  measure: (job: Job) => Promise<number>,
): Promise<Job> {
  const job = withDefaults(jobOf(work), { 'max-steps': DEFAULT_STEPS });
  if (work.settings.tape !== 'picture') {
    return job;
  }
  const length = await measure({
    ...job,
    options: { ...job.options, 'max-steps': '1', 'no-claims': true },
  });
  return { ...job, tape: pictureBits(picture, length) };
}
