package message

// Advice names a kind of alarm, says what is likely to be wrong, and what to do.
func Advice(kind string) (title, cause, action Message) {
	return Message{code: Code("kind_trouble_" + kind)}, Message{code: Code("kind_cause_" + kind)}, Message{code: Code("kind_remedy_" + kind)}
}

// The tables of docs/guides/alarms.md and alarms.ru.md are written from these.
func init() {
	define(map[Code]Wording{
		"kind_trouble_pipeline": {"Capture is stalled", "Приём кадров остановлен"},
		"kind_cause_pipeline": {
			"No frame has been processed for 5 s, so nothing is recorded.",
			"Кадры не обрабатываются 5 с, запись не ведётся.",
		},
		"kind_remedy_pipeline": {
			"systemd restarts the service by itself; elsewhere restart it. Keep the service's log for a report of the defect.",
			"systemd перезапустит службу сам; без него перезапустите её. Сохраните журнал службы для сообщения об ошибке.",
		},

		"kind_trouble_recording": {"A record could not be written", "Осциллограмма не записана"},
		"kind_cause_recording": {
			"The disk is full, too slow or failing.",
			"Диск заполнен, не успевает или неисправен.",
		},
		"kind_remedy_recording": {
			"Free some space or mend the disk. svrec then recovers what it had written.",
			"Освободите место или восстановите диск. После этого svrec восстановит записанную часть.",
		},

		"kind_trouble_disk": {"The disk fails", "Отказ диска"},
		"kind_cause_disk": {
			"The data directory cannot be written or read back, or does not answer.",
			"Каталог данных недоступен для записи или чтения либо не отвечает.",
		},
		"kind_remedy_disk": {
			"Check that the disk is mounted and writable, and read the kernel's log. Copy the records off a failing disk.",
			"Проверьте, что диск смонтирован и доступен для записи, и прочтите журнал ядра. Скопируйте осциллограммы с неисправного диска.",
		},

		"kind_trouble_capture": {"Frames are dropped", "Кадры отбрасываются"},
		"kind_cause_capture": {
			"The server did not keep up with the bus in the last 30 s, so samples are missing.",
			"За последние 30 с сервер не успевал за шиной, часть отсчётов потеряна.",
		},
		"kind_remedy_capture": {
			"Stop other work on the server, or keep streams that svrec does not need off its port.",
			"Снимите с сервера постороннюю нагрузку или не направляйте в его порт лишние потоки.",
		},

		"kind_trouble_alarm_source_failed": {"No samples", "Нет отсчётов"},
		"kind_cause_alarm_source_failed": {
			"Every publisher of the source is silent, invalid or in test mode. A fault here would not be measured.",
			"Все потоки источника пропали, недостоверны или в режиме теста. КЗ здесь не будет измерено.",
		},
		"kind_remedy_alarm_source_failed": {
			"Check the merging units' power, fibres and test switches, then the switch's VLAN.",
			"Проверьте питание, оптику и режим теста ПАС, затем VLAN коммутатора.",
		},

		"kind_trouble_alarm_values_frozen": {"Frozen values", "Значения застыли"},
		"kind_cause_alarm_values_frozen": {
			"The merging unit repeats one value and calls it good.",
			"ПАС повторяет одно значение с хорошим качеством.",
		},
		"kind_remedy_alarm_values_frozen": {
			"Tell the protection engineer at once: relays get the same values. Have the unit restarted or replaced.",
			"Сразу сообщите в службу РЗА: защиты получают те же значения. ПАС нужно перезапустить или заменить.",
		},

		"kind_trouble_alarm_discrete_invalid": {"A discrete is invalid", "Дискретный сигнал недостоверен"},
		"kind_cause_alarm_discrete_invalid": {
			"Its GOOSE is silent, of bad quality or of another data set, or a switch is between positions.",
			"Его GOOSE пропал, имеет плохое качество или иной набор данных, либо аппарат в промежуточном положении.",
		},
		"kind_remedy_alarm_discrete_invalid": {
			"Check the device that sends it, and the switch's auxiliary contacts.",
			"Проверьте передающее устройство и блок-контакты аппарата.",
		},

		"kind_trouble_alarm_condition_unjudged": {"Start conditions lack data", "Нет данных для пусковых органов"},
		"kind_cause_alarm_condition_unjudged": {
			"The channels that they need are missing or invalid, so they cannot start a record.",
			"Нужные им каналы пропали или недостоверны, пуск по ним невозможен.",
		},
		"kind_remedy_alarm_condition_unjudged": {
			"Mend the bay's source, or choose its cold standby.",
			"Восстановите источник присоединения или выберите резервный.",
		},

		"kind_trouble_alarm_port_disabled": {"A port is switched off", "Порт выключен"},
		"kind_cause_alarm_port_disabled": {
			"The interface is administratively down.",
			"Интерфейс выключен в системе.",
		},
		"kind_remedy_alarm_port_disabled": {
			"Bring it up, and make that last in the server's network settings.",
			"Включите его и закрепите это в настройках сети сервера.",
		},

		"kind_trouble_alarm_no_link": {"A port has no link", "Нет соединения на порту"},
		"kind_cause_alarm_no_link": {
			"The cable, a transceiver or the switch's port has failed.",
			"Отказ кабеля, трансивера или порта коммутатора.",
		},
		"kind_remedy_alarm_no_link": {
			"Check the link lights at both ends, and the switch's power.",
			"Проверьте индикацию на обоих концах и питание коммутатора.",
		},

		"kind_trouble_alarm_no_frames": {"A LAN is silent", "Нет кадров в одной из сетей"},
		"kind_cause_alarm_no_frames": {
			"This LAN brought frames and has stopped. Recording depends on the other one.",
			"По этой сети перестали приходить кадры. Запись зависит от второй сети.",
		},
		"kind_remedy_alarm_no_frames": {
			"Check this LAN's switches and the links between them.",
			"Проверьте коммутаторы этой сети и связи между ними.",
		},

		"kind_trouble_alarm_publishers_disagree": {"Primary and backup disagree", "Потоки расходятся"},
		"kind_cause_alarm_publishers_disagree": {
			"One merging unit has a wrong polarity, ratio or time. svrec cannot tell which.",
			"У одного из ПАС неверны полярность, коэффициент или время. svrec не может определить, у какого.",
		},
		"kind_remedy_alarm_publishers_disagree": {
			"Compare both with a meter, and check the wrong one's CT and VT circuits and its clock.",
			"Сверьте оба с прибором, затем проверьте цепи ТТ и ТН и синхронизацию неверного.",
		},

		"kind_trouble_criterion_silent": {"A publisher is silent", "Нет приёма потока"},
		"kind_cause_criterion_silent": {
			"One merging unit or its link is down. The source has no reserve.",
			"Отказал один ПАС или связь с ним. У источника нет резерва.",
		},
		"kind_remedy_criterion_silent": {
			"Check the unit's power and fibre, and its port on the switch.",
			"Проверьте питание и оптику ПАС и его порт на коммутаторе.",
		},

		"kind_trouble_criterion_frozen": {"A publisher's values are frozen", "Значения потока застыли"},
		"kind_cause_criterion_frozen": {
			"One merging unit repeats one value and calls it good. The source has no reserve.",
			"Один ПАС повторяет одно значение с хорошим качеством. У источника нет резерва.",
		},
		"kind_remedy_criterion_frozen": {
			"Tell the protection engineer at once: relays may get the same values. Have the unit restarted or replaced.",
			"Сразу сообщите в службу РЗА: защиты могут получать те же значения. ПАС нужно перезапустить или заменить.",
		},

		"kind_trouble_criterion_validity": {"Bad quality", "Плохое качество потока"},
		"kind_cause_criterion_validity": {
			"One merging unit marks its samples as bad. The source has no reserve.",
			"Один ПАС помечает отсчёты как недостоверные. У источника нет резерва.",
		},
		"kind_remedy_criterion_validity": {
			"Read the unit's own alarms, and check its CT and VT circuits.",
			"Прочтите самодиагностику ПАС и проверьте его цепи ТТ и ТН.",
		},

		"kind_trouble_alarm_publisher_fails": {"Samples are missing", "Пропуски отсчётов"},
		"kind_cause_alarm_publisher_fails": {
			"One merging unit's frames are lost or late. The source's reserve is unsure.",
			"Кадры одного ПАС теряются или опаздывают. Резерв источника ненадёжен.",
		},
		"kind_remedy_alarm_publisher_fails": {
			"Check the fibre's level, and the errors and load of the switches on its way.",
			"Проверьте уровень сигнала в оптике, ошибки и загрузку коммутаторов.",
		},

		"kind_trouble_criterion_sync": {"A publisher is not synchronised", "Поток не синхронизирован"},
		"kind_cause_criterion_sync": {
			"One merging unit has lost its clock, so its angles may drift.",
			"Один ПАС потерял синхронизацию, его углы могут уходить.",
		},
		"kind_remedy_criterion_sync": {
			"Check that PTP or the pulse per second reaches the unit.",
			"Проверьте, что PTP или секундный импульс доходит до ПАС.",
		},

		"kind_trouble_criterion_test": {"A publisher is in test mode", "Поток в режиме теста"},
		"kind_cause_criterion_test": {
			"One merging unit marks its samples as a test. The source has no reserve.",
			"Один ПАС помечает отсчёты как тестовые. У источника нет резерва.",
		},
		"kind_remedy_criterion_test": {
			"If no work is going on, take the unit out of test mode.",
			"Если работы не ведутся, выведите ПАС из режима теста.",
		},

		"kind_trouble_alarm_goose_silent": {"GOOSE is silent", "Нет приёма GOOSE"},
		"kind_cause_alarm_goose_silent": {
			"Its time allowed to live has run out, or it was never heard.",
			"Истекло время жизни сообщения, или оно не принималось ни разу.",
		},
		"kind_remedy_alarm_goose_silent": {
			"Check the device's power and fibre, and that gocb in the configuration is its own.",
			"Проверьте питание и оптику устройства и значение gocb в конфигурации.",
		},

		"kind_trouble_alarm_dataset_changed": {"A new GOOSE data set", "Новый набор данных GOOSE"},
		"kind_cause_alarm_dataset_changed": {
			"The device was reconfigured, so a member's number may now mean another signal.",
			"Устройство перенастроено, и под прежним номером может идти другой сигнал.",
		},
		"kind_remedy_alarm_dataset_changed": {
			"Check each discrete's index against the new data set, then press Accept in the GOOSE table.",
			"Сверьте index каждого сигнала с новым набором и нажмите «Принять» в таблице GOOSE.",
		},

		"kind_trouble_alarm_goose_confrev": {"Another confRev", "Не совпадает confRev"},
		"kind_cause_alarm_goose_confrev": {
			"The device's configuration is not the one that svrec was set for.",
			"Конфигурация устройства отличается от той, на которую настроен svrec.",
		},
		"kind_remedy_alarm_goose_confrev": {
			"Check each discrete's index against the new data set, then change confrev in the configuration.",
			"Сверьте index каждого сигнала с новым набором и измените confrev в конфигурации.",
		},

		"kind_trouble_alarm_neutral_disagrees": {"A neutral disagrees", "Нейтраль расходится с фазами"},
		"kind_cause_alarm_neutral_disagrees": {
			"The neutral channel is not wired, or has a wrong ratio.",
			"Канал нейтрали не подключён или имеет неверный коэффициент.",
		},
		"kind_remedy_alarm_neutral_disagrees": {
			"Check the neutral's circuit, and its settings in the merging unit.",
			"Проверьте цепь нейтрали и её настройки в ПАС.",
		},

		"kind_trouble_alarm_values_zero": {"Nothing but zeros", "Все значения нулевые"},
		"kind_cause_alarm_values_zero": {
			"The bay is dead and the unit suppresses its noise, or the unit's inputs are cut off.",
			"Присоединение обесточено и ПАС подавляет шум, либо входы ПАС отключены.",
		},
		"kind_remedy_alarm_values_zero": {
			"If the bay is live, check the test blocks and the CT and VT circuits.",
			"Если присоединение в работе, проверьте испытательные блоки и цепи ТТ и ТН.",
		},

		"kind_trouble_alarm_condition_chatters": {"A start condition chatters", "Дребезг пускового органа"},
		"kind_cause_alarm_condition_chatters": {
			"Its setting is too near the normal value. It starts no record until it has rested.",
			"Уставка слишком близка к рабочему значению. Пуск заблокирован, пока орган не успокоится.",
		},
		"kind_remedy_alarm_condition_chatters": {
			"Move the setting away from the load.",
			"Отстройте уставку от нагрузочного режима.",
		},

		"kind_trouble_alarm_discrete_chatters": {"A discrete chatters", "Дребезг дискретного сигнала"},
		"kind_cause_alarm_discrete_chatters": {
			"A contact is loose, or an element sits at its setting. It starts no record until it has rested.",
			"Плохой контакт, или орган находится на пороге срабатывания. Пуск заблокирован, пока сигнал не успокоится.",
		},
		"kind_remedy_alarm_discrete_chatters": {
			"Check the contact and its circuit, or the relay's setting.",
			"Проверьте контакт и его цепь или уставку защиты.",
		},

		"kind_trouble_clock": {"Time is uncertain", "Время неточно"},
		"kind_cause_clock": {
			"The clock is lost, unknown or has stepped. Records are made, but their times may be wrong.",
			"Синхронизация потеряна, не подтверждена, или время скакнуло. Осциллограммы пишутся, но их время может быть неверным.",
		},
		"kind_remedy_clock": {
			"Check the grandmaster and its antenna, and that its PTP reaches the merging units and this server.",
			"Проверьте сервер времени, его антенну и прохождение PTP до ПАС и этого сервера.",
		},

		"kind_trouble_space": {"Little room for records", "Мало места для осциллограмм"},
		"kind_cause_space": {
			"Other files or locked records fill the disk.",
			"Диск занят посторонними файлами или защищёнными осциллограммами.",
		},
		"kind_remedy_space": {
			"Remove the other files, or copy and unlock old records.",
			"Удалите посторонние файлы или скопируйте старые осциллограммы и снимите с них защиту.",
		},

		"kind_trouble_memory": {"Little memory", "Мало памяти"},
		"kind_cause_memory": {
			"The server, or svrec's share of it, is nearly out of memory. The kernel may end svrec.",
			"Память сервера или выделенная svrec доля почти исчерпана. Ядро может завершить svrec.",
		},
		"kind_remedy_memory": {
			"Stop other programs, or raise the service's limit.",
			"Остановите другие программы или увеличьте лимит службы.",
		},

		"kind_trouble_history": {"The history loses samples", "Пропуски в непрерывной записи"},
		"kind_cause_history": {
			"Its disk is full or stalled, or the processor is too slow. Records come first.",
			"Диск заполнен или не отвечает, либо не успевает процессор. Осциллограммы пишутся в первую очередь.",
		},
		"kind_remedy_history": {
			"Give it room or a faster disk, and stop other work on the server.",
			"Выделите место или более быстрый диск и снимите с сервера постороннюю нагрузку.",
		},

		"kind_trouble_database": {"The database is impaired", "Нарушена база данных"},
		"kind_cause_database": {
			"The logs cannot be written, or the database or the data directory was repaired in this run.",
			"Журналы не пишутся, либо база данных или каталог данных были восстановлены после запуска.",
		},
		"kind_remedy_database": {
			"Check the disk. After a repair, read in the journal what was lost, check the users, and restart the service.",
			"Проверьте диск. После восстановления прочтите в журнале, что утрачено, проверьте пользователей и перезапустите службу.",
		},

		"kind_trouble_configuration": {"The configuration is not in force", "Конфигурация не применена"},
		"kind_cause_configuration": {
			"The file was refused, or the earlier settings could not be restored.",
			"Файл отклонён, или не удалось вернуть прежние настройки.",
		},
		"kind_remedy_configuration": {
			"Run svrec check, mend what it names, and reload. The service would not start with a refused file.",
			"Выполните svrec check, исправьте ошибки и примените файл. С отклонённым файлом служба не запустится.",
		},

		"kind_trouble_parts": {"A part is not running", "Компонент не работает"},
		"kind_cause_parts": {
			"It could not start or has crashed, and is tried again. Often its port is taken or a file is missing.",
			"Он не запустился или аварийно завершился; попытки повторяются. Часто занят порт или нет файла.",
		},
		"kind_remedy_parts": {
			"Mend what the alarm names. No restart is needed.",
			"Устраните названную причину. Перезапуск не нужен.",
		},

		"kind_trouble_work_panicked": {"An internal error", "Внутренняя ошибка"},
		"kind_cause_work_panicked": {
			"A part met a defect of svrec, and went on. The alarm ends after 10 minutes.",
			"Компонент встретил ошибку в svrec и продолжил работу. Сигнал снимется через 10 минут.",
		},
		"kind_remedy_work_panicked": {
			"Keep the service's log for a report of the defect.",
			"Сохраните журнал службы для сообщения об ошибке.",
		},

		"kind_trouble_incidents": {"Incidents fall behind", "Аварийные события не обновляются"},
		"kind_cause_incidents": {
			"Their database cannot be written. Records are still made.",
			"Их база данных недоступна для записи. Осциллограммы пишутся.",
		},
		"kind_remedy_incidents": {
			"Check the disk. If it is sound, stop the service, delete incidents.db* and start it: incidents are derived anew.",
			"Проверьте диск. Если он исправен, остановите службу, удалите incidents.db* и запустите её: события построятся заново.",
		},

		"kind_trouble_iec61850": {"GOOSE is not sent", "GOOSE не передаётся"},
		"kind_cause_iec61850": {
			"The output's interface is down or gone, so subscribers do not see the recorder's state.",
			"Выходной интерфейс выключен или отсутствует, подписчики не видят состояния регистратора.",
		},
		"kind_remedy_iec61850": {
			"Check the interface and its cable.",
			"Проверьте интерфейс и кабель.",
		},

		"kind_trouble_notify": {"A recipient is not reached", "Оповещение не доставляется"},
		"kind_cause_notify": {
			"The mail server or the webhook is down or refuses. Messages wait.",
			"Почтовый сервер или веб-хук недоступен либо отказывает. Сообщения ждут в очереди.",
		},
		"kind_remedy_notify": {
			"Tell the recipient by other means. Check the address, the password and the certificate.",
			"Оповестите получателя другим способом. Проверьте адрес, пароль и сертификат.",
		},

		"kind_trouble_push": {"Records are not delivered", "Осциллограммы не передаются"},
		"kind_cause_push": {
			"The destination is down, full or refuses, or a record was replaced before it was sent.",
			"Получатель недоступен, заполнен или отказывает, либо осциллограмма перезаписана до передачи.",
		},
		"kind_remedy_push": {
			"Mend the destination, then press Send now on the Sending page.",
			"Восстановите получателя и нажмите «Передать сейчас» на странице «Передача».",
		},

		"kind_trouble_collect": {"A device's records are not collected", "Осциллограммы устройства не собираются"},
		"kind_cause_collect": {
			"The device is down, refuses the login or sends files that cannot be read.",
			"Устройство недоступно, отказывает во входе или отдаёт нечитаемые файлы.",
		},
		"kind_remedy_collect": {
			"Check its link and password soon: a relay keeps few records.",
			"Не откладывая, проверьте связь и пароль: терминал хранит мало осциллограмм.",
		},

		"kind_trouble_pdc_archive": {"The phasor archive is impaired", "Нарушен архив векторных измерений"},
		"kind_cause_pdc_archive": {
			"Its disk is full, slow or failing.",
			"Его диск заполнен, не успевает или неисправен.",
		},
		"kind_remedy_pdc_archive": {
			"Give it room, or mend the disk.",
			"Выделите место или восстановите диск.",
		},

		"kind_trouble_pdc_input": {"A concentrator's input has no port", "У входа концентратора нет порта"},
		"kind_cause_pdc_input": {
			"Its local port is taken, or its interface is missing.",
			"Его локальный порт занят, или нет интерфейса.",
		},
		"kind_remedy_pdc_input": {
			"Free the port, or give the input another.",
			"Освободите порт или назначьте входу другой.",
		},

		"kind_trouble_certificate": {"The certificate ends soon", "Истекает сертификат"},
		"kind_cause_certificate": {
			"The TLS certificate ends within 14 days, or has ended. Clients will refuse it.",
			"Сертификат TLS истекает в ближайшие 14 суток или истёк. Клиенты его отклонят.",
		},
		"kind_remedy_certificate": {
			"Install a new one, and reload the service.",
			"Установите новый и выполните reload службы.",
		},
	})
}
