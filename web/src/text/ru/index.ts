// The Russian for each English phrase.
import { common } from './common';
import { concentrator } from './concentrator';
import { history } from './history';
import { entered } from './entered';
import { journal } from './journal';
import { incidents } from './incidents';
import { service } from './service';
import { settings } from './settings';
import { viewer } from './viewer';

export const russian = { ...settings, ...common, ...viewer, ...entered, ...journal, ...service, ...concentrator, ...history, ...incidents };
