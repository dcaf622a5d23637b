import { type Option, button, card, facts, field, select, table } from '../lib/controls';
import { notify, openDialog } from '../lib/dialog';
import { fill, h } from '../lib/dom';
import { get, send } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt } from '../lib/tasks';
import { roleName } from '../text/names';
import { type Role, type User, roles } from './api';
import type { Session } from './session';

const roleOptions = () => roles.map((role): Option<Role> => [role, roleName(role)]);

function newPassword(): { fields: HTMLElement[]; value: () => string } {
  const box = () => h('input', { type: 'password', autocomplete: 'new-password', required: true, minlength: 8 });
  const [first, again] = [box(), box()];
  const value = () => {
    if (first.value !== again.value) throw new Error(t('The two passwords differ.'));
    return first.value;
  };
  return { fields: [field(t('New password'), first), field(t('Repeat the password'), again)], value };
}

export function changeOwnPassword(): void {
  const current = h('input', { type: 'password', autocomplete: 'current-password', required: true });
  const password = newPassword();
  const run = () => send('PUT', 'session/password', { current: current.value, password: password.value() }).then(() => location.reload());
  openDialog(t('Change password'), [field(t('Present password'), current), password.fields], { action: { label: t('Apply'), run } });
}

function addUser(changed: () => Promise<void>): void {
  const name = h('input', { required: true, autocomplete: 'off' });
  const password = newPassword();
  let role: Role = 'viewer';
  const run = () => send('POST', 'users', { name: name.value, role, password: password.value() }).then(changed);
  const content = [field(t('User name'), name), field(t('Role'), select(roleOptions(), role, (chosen) => (role = chosen))), password.fields];
  openDialog(t('Add a user'), content, { action: { label: t('Add'), run } });
}

export async function usersPage(session: Session): Promise<HTMLElement> {
  const list = h('div');
  const row = ({ name, role, created }: User) => {
    const path = `users/${encodeURIComponent(name)}`;
    const setRole = (chosen: Role) => attempt(() => send('PATCH', path, { role: chosen }).then(() => notify(`${name}: ${roleName(chosen)}`)).finally(() => attempt(draw)));
    const setPassword = () => {
      const password = newPassword();
      openDialog(`${t('Change password')}: ${name}`, password.fields, { action: { label: t('Apply'), run: () => send('PATCH', path, { password: password.value() }) } });
    };
    const remove = () => openDialog(t('Remove the user {0}?', name), t('The audit log keeps their actions.'), { action: { label: t('Remove'), run: () => send('DELETE', path).then(draw) } });
    return [h('b', {}, name), select(roleOptions(), role, setRole, { 'aria-label': t('Role') }), created && session.time(created), [button(t('Change password…'), setPassword), ' ', button(t('Remove'), remove)]];
  };
  const draw = async (): Promise<void> => {
    fill(list, table([t('User'), t('Role'), t('Added'), { number: '' }], (await get<{ users: User[] }>('users')).users.map(row)));
  };
  await draw();
  const rights = facts([
    [roleName('viewer'), t('Sees the bus, the records and the journal.')],
    [roleName('engineer'), t('Also starts and locks records, chooses cold standby and reads the configuration.')],
    [roleName('admin'), t('Also changes the configuration and the users, and reads the audit log.')],
  ]);
  const add = button([icon('plus'), t('Add a user')], () => addUser(draw), { class: 'primary' });
  return h('div', { class: 'page narrow' }, card([t('Users'), h('span', { class: 'spacer' }), add], list), card(t('Roles'), rights));
}
