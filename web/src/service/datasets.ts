// The acceptance of a GOOSE publisher's new data set.
import { button, note } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { type Child, h } from '../lib/dom';
import { send } from '../lib/http';
import { t } from '../lib/i18n';
import type { Bus, Goose } from './api';
import type { Session } from './session';

export function acceptButton(session: Session, { datasets }: Bus, { gocb, problems }: Goose): Child {
  const state = datasets.find((known) => known.gocb === gocb && known.offered);
  if (!state?.offered || !problems?.includes('dataset_changed') || !session.may('engineer')) return false;
  const { accepted, offered } = state;
  const query = new URLSearchParams({ gocb, confrev: String(offered.confrev), shape: offered.shape });
  const run = () => send('POST', `datasets/accept?${query.toString()}`);
  const ask = () => {
    const change = `${gocb}: confRev ${accepted.confrev} → ${offered.confrev}; ${t('members')} ${accepted.members} → ${offered.members}`;
    const warning = t('Discretes are read by member number. Check that the configuration names the right members of the new data set.');
    openDialog(t('Accept the data set'), [h('p', {}, change), note(warning)], { action: { label: t('Accept'), run } });
  };
  // The attribute makes the page draw a new button when the publisher offers yet another data set.
  return button(t('Accept'), ask, { 'data-offer': query.toString() });
}
