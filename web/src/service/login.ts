import { field, problem } from '../lib/controls';
import { fill, h } from '../lib/dom';
import { HttpError, messageOf, send } from '../lib/http';
import { t } from '../lib/i18n';
import { brand, languageButton } from '../shell';

/** After the login, the page that the URL names opens. */
export function showLogin(): void {
  const name = h('input', { autocomplete: 'username', required: true, autocapitalize: 'none' });
  const password = h('input', { type: 'password', autocomplete: 'current-password', required: true });
  const failure = problem();
  const head = h('header', {}, brand(), languageButton());
  const form = h('form', { class: 'card login' }, head, field(t('User name'), name), field(t('Password'), password), failure, h('button', { class: 'primary' }, t('Log in')));
  const refused = (error: unknown) => {
    failure.textContent = error instanceof HttpError && error.status === 401 ? t('The name or the password is wrong.') : messageOf(error);
    password.select();
  };
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    send('POST', 'session', { name: name.value, password: password.value }).then(() => location.reload(), refused);
  });
  fill(document.body, form);
  name.focus();
}
