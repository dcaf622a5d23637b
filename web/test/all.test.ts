// One process for all the tests, so that they share one Chromium.
import './measuring';
import './arranging';
import './foreign';
import './own';
import './service';
import './datasets';
import './history';
