// Who is logged in, and the latest status of the service, for every page.
import { wallClock, zoneName } from '../lib/format';
import { type Role, type Status, type User, roles } from './api';

export class Session {
  /** Why the status is not fresh, or empty. */
  outage = '';
  private readonly changes = new EventTarget();
  private zone: { name: string; format?: Intl.DateTimeFormat } = { name: '' };

  constructor(
    readonly user: User,
    public status: Status,
  ) {}

  may(role: Role): boolean {
    return roles.indexOf(this.user.role) >= roles.indexOf(role);
  }

  update(status: Status, outage = ''): void {
    Object.assign(this, { status, outage });
    this.changes.dispatchEvent(new Event('change'));
  }

  /** Calls back now, and at each new status until the signal ends. */
  watch(react: () => void, signal?: AbortSignal): void {
    this.changes.addEventListener('change', react, { signal });
    react();
  }

  /** The station's offset from UTC at a moment, in minutes. A zone that the browser lacks keeps its present offset. */
  private offsetAt(moment: number): number {
    const { timezone, utc_offset_seconds } = this.status.station;
    if (this.zone.name !== timezone) {
      this.zone = { name: timezone };
      try {
        this.zone.format = new Intl.DateTimeFormat('en', { timeZone: timezone, timeZoneName: 'longOffset' });
      } catch {
        this.zone.format = undefined;
      }
    }
    const [, sign, hours, minutes] = /GMT(?:([+-])(\d\d):(\d\d))?/.exec(this.zone.format?.format(moment) ?? '') ?? [];
    return this.zone.format ? (sign === '-' ? -1 : 1) * (60 * Number(hours ?? 0) + Number(minutes ?? 0)) : utc_offset_seconds / 60;
  }

  get zoneName(): string {
    return zoneName(this.status.station.utc_offset_seconds / 60);
  }

  /** The zone of a past moment, which summer time may have changed since. */
  zoneAt(time: string): string {
    return zoneName(this.offsetAt(Date.parse(time)));
  }

  /** A moment as the station's clock reads, in the form of a datetime-local input. */
  local(moment: number): string {
    return new Date(moment + 60_000 * this.offsetAt(moment)).toISOString().slice(0, -1);
  }

  /** The reverse of local, in RFC 3339. */
  universal(local: string): string {
    const read = Date.parse(`${local}Z`);
    return new Date(read - 60_000 * this.offsetAt(read - 60_000 * this.offsetAt(read))).toISOString();
  }

  time(time: string, decimals = 0): string {
    return wallClock(this.local(Date.parse(time)), decimals);
  }

  /** The time alone if it is today's. */
  recently(time: string): string {
    const [day, clock = ''] = this.time(time).split(' ');
    return day === this.time(this.status.time).split(' ')[0] ? clock : this.time(time);
  }
}
