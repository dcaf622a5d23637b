import type { Message } from '../generated/api';
import { worded } from '../text/messages';
import { language, t } from './i18n';

export class HttpError extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly body: unknown,
  ) {
    super(message);
  }
}

/** Fired on the window when the server no longer knows this session. */
export const signedOut = 'svrec:signed-out';

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export async function send(method: Method, path: string, body?: unknown, signal?: AbortSignal): Promise<Response> {
  const headers = new Headers({ 'Accept-Language': language, 'X-Requested-With': 'svrec' });
  const asIs = body === undefined || body instanceof FormData;
  if (!asIs) headers.set('Content-Type', 'application/json');
  const request = { method, headers, signal, body: asIs ? body : JSON.stringify(body) };
  const response = await fetch(`api/v1/${path}`, request).catch(() => {
    throw new HttpError(t('svrec does not answer'), 0, undefined);
  });
  if (response.ok) return response;
  if (response.status === 401) dispatchEvent(new Event(signedOut));
  throw await refusal(response);
}

async function refusal(response: Response): Promise<HttpError> {
  const text = await response.text();
  const isJSON = response.headers.get('Content-Type')?.includes('json');
  const body = isJSON ? (JSON.parse(text) as { error?: string; message?: Message }) : undefined;
  return new HttpError(worded(body?.message, body?.error ?? (text.trim() || response.statusText)), response.status, body);
}

export async function get<Reply>(path: string, signal?: AbortSignal): Promise<Reply> {
  return (await send('GET', path, undefined, signal)).json() as Promise<Reply>;
}

export async function post<Reply>(path: string, body: unknown): Promise<Reply> {
  return (await send('POST', path, body)).json() as Promise<Reply>;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
