import { DateTime } from 'luxon';
import { EVERYONE } from '../../core/built-in-subjects.js';
import { conditionsText, type Wording } from '../../operator/wording.js';
import type { Html } from '../reply.js';
import type { Line, Point, Timeline } from '../timeline.js';

const DAY = 86_400_000;
/** In pixels. Widths are percentages, so that the chart stretches and its text does not. */
const [TOP, HEIGHT] = [22, 132];
const TICKS = [0.1, 0.3, 0.5, 0.7, 0.9];

export function Chart({ timeline: { start, end, lines }, words }: { timeline: Timeline; words: Wording }): Html {
  const { now, timeZone } = words;
  const x = (time: number) => Number((((time - start) / (end - start)) * 100).toFixed(2));
  const y = (percentage: number) => TOP + HEIGHT * (1 - percentage / 100);
  const path = (points: readonly Point[]) => points.map(([time, value]) => `${x(time)},${100 - value}`).join(' ');
  const span = end - start;
  const format = span < DAY ? 'HH:mm' : span < 5 * DAY ? 'ccc HH:mm' : span < 300 * DAY ? 'd LLL' : 'LLL yyyy';
  const present = ({ points }: Line) => points.findLast(([time]) => time <= now)?.[1] ?? 0;
  const description = lines.map(
    (line) => `${labelOf(line, words)}: ${present(line)}% now, ${line.points.at(-1)![1]}% at the end of the schedule.`,
  );

  return (
    <figure class="chart">
      <svg height={TOP + HEIGHT + 26} role="img" aria-label={`Percentage over time. ${description.join(' ')}`}>
        <rect class="future" x={`${x(now)}%`} y={TOP} width={`${100 - x(now)}%`} height={HEIGHT} />
        {[0, 50, 100].map((percentage) => (
          <>
            <line class="grid" x2="100%" y1={y(percentage)} y2={y(percentage)} />
            <text x="-8" y={y(percentage) + 4} text-anchor="end">{`${percentage}%`}</text>
          </>
        ))}
        {TICKS.map((tick) => (
          <text class="tick" x={`${tick * 100}%`} y={TOP + HEIGHT + 20} text-anchor="middle">
            {DateTime.fromMillis(start + span * tick, { zone: timeZone, locale: 'en' }).toFormat(format)}
          </text>
        ))}
        <line class="now" x1={`${x(now)}%`} x2={`${x(now)}%`} y1={TOP - 4} y2={TOP + HEIGHT} />
        <text class="now" x={`${x(now)}%`} y={TOP - 10} text-anchor="middle">
          Now
        </text>
        {lines.map((line, index) => {
          const past = path(line.points.filter(([time]) => time <= now));
          return (
            <g class={`series-${index}`}>
              <svg y={TOP} height={HEIGHT} viewBox="0 0 100 100" preserveAspectRatio="none">
                <polygon points={`0,100 ${past} ${x(now)},100`} />
                <polyline points={past} />
                <polyline class="scheduled" points={path(line.points.filter(([time]) => time >= now))} />
              </svg>
              <circle cx={`${x(now)}%`} cy={y(present(line))} r="4.5" />
            </g>
          );
        })}
      </svg>
      <figcaption>
        {lines.map((line, index) => (
          <span class={`series-${index}`}>{labelOf(line, words)}</span>
        ))}
        <small>Dashed is scheduled. Times in {timeZone}.</small>
      </figcaption>
    </figure>
  );
}

function labelOf({ rollout }: Line, words: Wording): string {
  const { subjectId = EVERYONE, where, when } = rollout ?? {};
  return [
    subjectId === EVERYONE ? 'Everyone' : words.subject(subjectId),
    where && `where ${conditionsText(where, 'where')}`,
    when && `when ${conditionsText(when, 'when')}`,
  ]
    .filter(Boolean)
    .join(' ');
}
