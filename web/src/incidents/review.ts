// What engineers say of an incident: its acknowledgement and its note.
import { badge, button, card, note } from '../lib/controls';
import { notify } from '../lib/dialog';
import { type Child, h, refresh } from '../lib/dom';
import { send } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt } from '../lib/tasks';
import type { Session } from '../service/session';
import type { Detail } from './api';

/** As the service limits it. */
const longestNote = 4000;

async function change({ id }: Detail, method: 'PUT' | 'DELETE', what: string, body?: unknown): Promise<Detail> {
  return (await send(method, `incidents/${encodeURIComponent(id)}/${what}`, body)).json() as Promise<Detail>;
}

const draftKeyOf = ({ id }: Detail) => `svrec.note.${id}`;

/** Saves what was typed under Note, if anything was. */
async function saveDraft(incident: Detail): Promise<Detail> {
  const draftKey = draftKeyOf(incident);
  const sent = sessionStorage.getItem(draftKey);
  if (sent === null) return incident;
  const changed = await change(incident, 'PUT', 'note', { note: sent });
  if (sessionStorage.getItem(draftKey) === sent) sessionStorage.removeItem(draftKey);
  return changed;
}

export const acknowledgedText = (session: Session, { review }: Detail) =>
  review?.acknowledged ? t('Acknowledged by {0}, {1}', review.acknowledged_by ?? '', session.time(review.acknowledged)) : t('Not acknowledged');

export const notedText = (session: Session, { review }: Detail) => (review?.note && review.noted ? `${review.noted_by ?? ''}, ${session.time(review.noted)}` : '');

export function acknowledgement(session: Session, incident: Detail, show: (changed: Detail) => void): Child {
  const seen = incident.review?.acknowledged !== undefined;
  // Whoever writes a note and acknowledges means both to stand.
  const acknowledge = () => saveDraft(incident).then(() => change(incident, 'PUT', 'acknowledgement'));
  const toggle = () => attempt(() => (seen ? change(incident, 'DELETE', 'acknowledgement') : acknowledge()).then(show));
  const state = badge(seen ? 'good' : 'warn', acknowledgedText(session, incident));
  if (!session.may('engineer')) return state;
  return seen ? [state, button(t('Take back'), toggle, { class: 'link' })] : button([icon('check'), t('Acknowledge')], toggle, { class: 'primary' });
}

/** The page is drawn anew as the incident improves, and what is being typed must outlive that. */
export function noteCard(session: Session, first: Detail, show: (changed: Detail) => void): { element: HTMLElement; draw: (incident: Detail) => void } {
  const draftKey = draftKeyOf(first);
  const text = h('textarea', { rows: 3, maxlength: longestNote, 'aria-label': t('Note'), placeholder: t('What the patrol found, who was told, what is to be done') });
  const author = h('small');
  const readOnly = h('div');
  const save = async () => {
    show(await saveDraft(first));
    notify(t('The note is saved.'));
  };
  const saveButton = button(t('Save the note'), () => attempt(save));
  text.addEventListener('input', () => {
    sessionStorage.setItem(draftKey, text.value);
    saveButton.disabled = false;
  });
  const draw = (incident: Detail) => {
    const draft = sessionStorage.getItem(draftKey);
    const wanted = draft ?? incident.review?.note ?? '';
    if (text.value !== wanted) text.value = wanted;
    saveButton.disabled = draft === null;
    refresh(author, notedText(session, incident));
    refresh(readOnly, incident.review?.note ? h('p', { class: 'written' }, incident.review.note) : note(t('There is no note.')));
  };
  const element = card([t('Note'), author, h('span', { class: 'spacer' }), session.may('engineer') && saveButton], session.may('engineer') ? text : readOnly);
  return { element, draw };
}
