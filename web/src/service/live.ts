// Keeps fresh what the overview and a bay's page show.
import type { ApiAlarm, ApiAlarms, ApiBays } from '../generated/api';
import { get, messageOf } from '../lib/http';
import { poll } from '../lib/tasks';
import type { Bus } from './api';
import type { Session } from './session';

const patience = 5000;

export class Live {
  bays: ApiBays = { bays: [], positions: [] };
  /** Why the bays are not fresh, or empty. The bus is shown even while incidents cannot be read. */
  baysProblem = '';

  private constructor(
    public bus: Bus,
    public alarms: ApiAlarm[],
  ) {}

  static async read(): Promise<Live> {
    const [bus, { alarms }] = await Promise.all([get<Bus>('streams'), get<ApiAlarms>('alarms')]);
    const live = new Live(bus, alarms);
    await live.readBays();
    return live;
  }

  private async readBays(): Promise<void> {
    try {
      this.bays = await get<ApiBays>('bays', AbortSignal.timeout(patience));
      this.baysProblem = '';
    } catch (error) {
      this.baysProblem = messageOf(error);
    }
  }

  /** Draws now, and at each change until the signal ends. */
  watch(session: Session, signal: AbortSignal, draw: () => void): void {
    const lost = (message: string) => {
      if (!signal.aborted) session.update(session.status, message);
    };
    const readBus = async () => {
      this.bus = await get<Bus>('streams', AbortSignal.timeout(patience));
      draw();
    };
    session.watch(draw, signal);
    poll(500, signal, readBus, lost);
    poll(1000, signal, async () => ({ alarms: this.alarms } = await get<ApiAlarms>('alarms', AbortSignal.timeout(patience))), lost);
    poll(2000, signal, () => this.readBays());
  }
}
