// The pages of svrec run, or with no service behind them, of svrec view.
import { HttpError, send } from './lib/http';
import { language, t } from './lib/i18n';
import { attempt } from './lib/tasks';
import type { User } from './service/api';
import { startService } from './service/app';
import { showLogin } from './service/login';
import { showShell } from './shell';
import { addressOf } from './viewer/address';
import { api } from './viewer/api';
import { openFilesButton } from './viewer/files';
import { filesPage } from './viewer/list';
import { viewerPage } from './viewer/page';

async function startViewer(): Promise<void> {
  const [first] = location.hash === '' ? (await api.list()).records : [];
  if (first) history.replaceState(null, '', addressOf({ ids: [first.id] }));
  showShell([{ path: 'records', label: t('Records'), page: filesPage }, { path: 'view', page: viewerPage }], openFilesButton());
}

async function start(): Promise<void> {
  try {
    const session = await send('GET', 'session');
    await (session.status === 204 ? startViewer() : startService((await session.json()) as User));
  } catch (error) {
    if (!(error instanceof HttpError && error.status === 401)) throw error;
    showLogin();
  }
}

document.documentElement.lang = language;
attempt(start);
