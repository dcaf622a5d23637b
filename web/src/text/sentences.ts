// The Russian for what the server words itself: alarms, and the evidence for the time quality.
import { language } from '../lib/i18n';
import { reasonName } from './names';

/** $1 and $2 stand for names and numbers. $3 is worded in turn, and $4 is a criterion's code. */
const russian: Record<string, string> = {
  'time is not known within 1 ms: $3': 'погрешность времени может превышать 1 мс: $3',
  '$1 has no link': '$1: нет соединения',
  '$1 brings no frames': '$1: нет кадров',
  '$1 has no usable publisher': '$1: нет исправного потока',
  'the publishers of $1 disagree': '$1: потоки расходятся',
  '$1 of $2 fails on $4': '$2, поток $1: $4',
  '$1 is silent': '$1: нет приёма',
  '$1 has no valid state': '$1: состояние недостоверно',
  'and $1 more': 'и ещё $1',
  'capture has not turned since $1': 'приём кадров остановлен с $1',
  'the kernel dropped $1 frames': 'ядро отбросило кадров: $1',
  'locked records take $1, more than storage.max_size': 'защищённые осциллограммы занимают $1, больше storage.max_size',
  'only $1 are free, and storage.min_free is $2': 'свободно только $1 при storage.min_free $2',
  '$1 entries of the logs were lost': 'потеряно записей журналов: $1',
  'the TLS certificate ends on $1': 'сертификат TLS истекает $1',

  'no frames have been judged yet': 'кадры ещё не приняты',
  'synchronised': 'есть синхронизация',
  'the second is confirmed by PTP in the traffic': 'секунда подтверждена по PTP',
  'the second is confirmed by the locked host clock': 'секунда подтверждена часами сервера',
  'the second is confirmed by arrivals within 10 ms of their sample times': 'секунда подтверждена временем прихода кадров',
  'the samples are synchronised, but nothing confirms which second they belong to': 'отсчёты синхронизированы, но секунда ничем не подтверждена',
  'the samples are not synchronised, and no locked host clock bounds their error': 'не синхронизированы ни отсчёты, ни часы сервера',
  'the samples follow a local clock, and no grandmaster or locked host clock vouches for it': 'локальная синхронизация не подтверждена ни сервером времени, ни часами сервера',
  'the samples follow a local clock, and the grandmaster is not traceable': 'синхронизация локальная, а сервер времени не привязан к UTC',
  "the samples' times disagree with PTP in the traffic": 'время отсчётов расходится с PTP',
  'the grandmaster is not locked and states no accuracy': 'сервер времени не синхронизирован и не сообщает точность',
  'the grandmaster is silent: its last stated accuracy plus the drift since': 'сервер времени пропал: его последняя точность с учётом ухода',
  'the grandmaster is in holdover or degraded: its stated accuracy': 'сервер времени в режиме удержания: заявленная им точность',
  'the grandmaster is locked but states an accuracy worse than 1 ms': 'сервер времени сообщает точность хуже 1 мс',
};

const templates = Object.entries(russian).map(([english, translation]) => {
  const pattern = english.replaceAll('.', '\\.').replace(/\$(\d)/g, '(?<part$1>.+)');
  return { pattern: new RegExp(`^${pattern}$`), translation };
});

const longest = 400;

function clause(text: string): string {
  for (const { pattern, translation } of text.length > longest ? [] : templates) {
    const match = pattern.exec(text);
    if (!match) continue;
    return translation.replace(/\$(\d)/g, (_, digit: string) => {
      const part = match.groups?.[`part${digit}`] ?? '';
      return digit === '3' ? clause(part) : digit === '4' ? reasonName(part) : part;
    });
  }
  return text;
}

/** Translates the clauses that it knows, and leaves the others as they came. */
export const worded = (text: string) => (language === 'ru' ? text.split('; ').map(clause).join('; ') : text);
