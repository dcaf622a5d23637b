// One process for all the tests, so that they share one Chromium.
import './numbers';
import './measuring';
import './arranging';
import './foreign';
import './own';
import './incidents';
import './entered';
import './service';
import './states';
import './datasets';
import './history';
import './overview';
import './duty';
import './settings';
