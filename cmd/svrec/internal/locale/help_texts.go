package locale

// helps is the Russian of --help, by its English. A text that commands share stands under the first of them.
var helps = map[string]string{
	"A fault recorder for digital substations.": "Регистратор аварийных событий для цифровой подстанции.",
	"Print the version.":                        "Вывести версию.",
	"Show context-sensitive help.":              "Показать справку.",

	// analyze
	"Report on the faults in COMTRADE records, and locate them.":      "Составить отчёт о КЗ в осциллограммах COMTRADE и выполнить ОМП.",
	"The record from the line's other end. Its clock need not agree.": "Осциллограмма противоположного конца линии. Её часы могут расходиться с нашими.",
	"Print JSON.": "Вывести JSON.",
	"Of the report. By default ru in a Russian locale, or else the record's own, or en.":    "Язык отчёта. По умолчанию ru в русской локали, иначе язык осциллограммы или en.",
	"Of the records' text, such as windows-1251. Detected by default.":                      "Кодировка осциллограмм, например windows-1251. По умолчанию определяется сама.",
	"Report on this equipment only.":                                                        "Отчёт только по этому присоединению.",
	"The CFG's numbers of the phase voltages. Found by name by default.":                    "Номера каналов фазных напряжений в CFG. По умолчанию ищутся по именам.",
	"Those of the currents. Repeat it to sum.":                                              "То же для токов. Повторите, чтобы сложить токи.",
	"In the remote record; as --voltage by default.":                                        "На противоположном конце; по умолчанию как --voltage.",
	"In the remote record; as --current by default.":                                        "На противоположном конце; по умолчанию как --current.",
	"The line's name in the remote record.":                                                 "Имя линии в осциллограмме противоположного конца.",
	"The parallel line's 3I0, or its three currents.":                                       "3I0 параллельной линии или три её тока.",
	"For secondary values without a ratio in the CFG, such as 110000/100.":                  "Для вторичных величин без коэффициента в CFG, например 110000/100.",
	"Likewise, such as 600/5.":                                                              "То же для ТТ, например 600/5.",
	"In the remote record; as --vt by default.":                                             "На противоположном конце; по умолчанию как --vt.",
	"In the remote record; as --ct by default.":                                             "На противоположном конце; по умолчанию как --ct.",
	"With --z1 and --z0, for a record without line data.":                                   "Длина линии, вместе с --z1 и --z0, если в осциллограмме нет её параметров.",
	"Positive-sequence impedance, primary ohm/km.":                                          "Сопротивление прямой последовательности, первичные Ом/км.",
	"Zero-sequence impedance, primary ohm/km.":                                              "Сопротивление нулевой последовательности, первичные Ом/км.",
	"Zero-sequence mutual impedance with the parallel line, ohm/km.":                        "Взаимное сопротивление нулевой последовательности с параллельной линией, Ом/км.",
	"Positive-sequence capacitance, nF/km.":                                                 "Ёмкость прямой последовательности, нФ/км.",
	"Zero-sequence capacitance, nF/km.":                                                     "Ёмкость нулевой последовательности, нФ/км.",
	"A stretch of the line, in place of --length, --z1 and --z0. Repeat it, from this end.": "Участок линии, вместо --length, --z1 и --z0. Повторите для каждого, начиная с этого конца.",
	"A CSV of each tower's name and km from this end. The report then names the span.":      "CSV с именами опор и их расстояниями от этого конца в км. Тогда отчёт называет пролёт.",
	"The source impedance behind the far end, ohm. It sharpens one-ended location.":         "Сопротивление системы за противоположным концом, Ом. Уточняет одностороннее ОМП.",
	"The .cfg or .cff files, or zips of them. Each is analysed in turn.":                    "Файлы .cfg или .cff либо архивы zip с ними. Анализируются по очереди.",

	// check
	"Validate a configuration, or judge it against a bus: the commissioning report.": "Проверить конфигурацию или сверить её с шиной процесса: протокол наладки.",
	"The configuration.": "Конфигурация.",
	"Judge it against a capture of steady load. Give two for LAN A and LAN B.": "Сверить с файлом захвата при установившейся нагрузке. Для сетей A и B укажите два.",
	"Judge it against what an interface brings.":                               "Сверить с тем, что приходит на интерфейс.",
	"How long to listen: longer than the slowest GOOSE heartbeat.":             "Сколько слушать: дольше самого редкого повтора GOOSE.",
	"Print the commissioning report as JSON.":                                  "Вывести протокол наладки в JSON.",

	// convert
	"Rewrite a COMTRADE record in another revision or data type, as CFF, or as CSV.":      "Переписать осциллограмму COMTRADE в другой редакции или с другим типом данных, в CFF или CSV.",
	"1991, 1999 or 2013. By default the record's own, or 2013 where the output needs it.": "1991, 1999 или 2013. По умолчанию как в осциллограмме или 2013, если того требует результат.",
	"ascii, binary, binary32 or float32. By default the record's own.":                    "ascii, binary, binary32 или float32. По умолчанию как в осциллограмме.",
	"Of the record's text, such as windows-1251. Detected by default.":                    "Кодировка осциллограммы, например windows-1251. По умолчанию определяется сама.",
	"Of the output's text. UTF-8 by default.":                                             "Кодировка результата. По умолчанию UTF-8.",
	"Round what the output cannot hold exactly, instead of refusing.":                     "Округлять то, что нельзя записать точно, а не отказываться.",
	"Replace another record at OUT. The input is never replaced.":                         "Заменить другую осциллограмму на месте OUT. Исходная не заменяется никогда.",
	"A .cfg or .cff file, or a zip of one record.":                                        "Файл .cfg или .cff либо архив zip с одной осциллограммой.",
	"A .cfg, .cff or .csv file.":                                                          "Файл .cfg, .cff или .csv.",

	// cut
	"Make a record of any past span.":                                              "Сделать осциллограмму любого прошедшего интервала.",
	"The start of the span, as in 2026-01-31T12:00:00Z. Without a zone it is UTC.": "Начало интервала, например 2026-01-31T12:00:00Z. Без пояса — UTC.",
	"Its end, which it does not include.":                                          "Его конец, не включая.",
	"The configuration of the service whose history is read.":                      "Конфигурация службы, чья непрерывная запись читается.",
	"The history's folder, instead of the service's.":                              "Каталог непрерывной записи, вместо каталога службы.",
	"The folder for the records.":                                                  "Каталог для осциллограмм.",
	"Have the running service store them among its records instead.":               "Вместо этого сохранить их среди осциллограмм работающей службы.",
	"Only this equipment; may be repeated.":                                        "Только это присоединение; можно повторять.",
	"A slow record: one value a cycle of U, I, their angles, P, Q and f.":          "Медленная запись: одно значение за период для U, I, их углов, P, Q и f.",
	"The record's trigger time; by default its start.":                             "Момент пуска осциллограммы; по умолчанию её начало.",

	// datasets
	"List the GOOSE data sets in use, or accept a new one.":                                                  "Перечислить используемые наборы данных GOOSE или принять новый.",
	"Read this publisher's discretes from the new data set that it sends. Check their member numbers first.": "Читать дискретные сигналы этого потока из его нового набора данных. Сначала проверьте номера элементов.",
	"Accept it only if it has this confRev.":                                                                 "Принять только с таким confRev.",
	"The configuration of the service on this machine.":                                                      "Конфигурация службы на этом компьютере.",
	"Call this service instead, as in https://HOST:8618.":                                                    "Обратиться к другой службе, например https://УЗЕЛ:8618.",
	"The user to log in as, with --url.":                                                                     "Имя пользователя для --url.",
	"Read the password from standard input. Otherwise it is $SVREC_PASSWORD, or asked for.":                  "Прочитать пароль со стандартного ввода. Иначе он берётся из $SVREC_PASSWORD или запрашивается.",
	"Trust this PEM certificate, such as the service's certificate.pem.":                                     "Доверять этому сертификату PEM, например certificate.pem службы.",

	// export
	"Copy records to a folder or a removable disk.":                                     "Скопировать осциллограммы в каталог или на съёмный диск.",
	"The folder. Its parent must exist, so that a disk that is not mounted is noticed.": "Каталог. Родительский должен существовать: так будет замечен несмонтированный диск.",
	"Only triggers from this UTC date or RFC 3339 time on.":                             "Только пуски начиная с этой даты UTC или времени по RFC 3339.",
	"Only triggers before this time, or up to the end of this date.":                    "Только пуски до этого времени или до конца этой даты.",
	"Only records that this equipment started, or in which it had a fault.":             "Только осциллограммы, которые пустило это присоединение или в которых на нём было КЗ.",
	"Only records with this condition, such as I1> or manual.":                          "Только осциллограммы с этой причиной пуска, например I1> или manual.",
	"Only records with this type of fault, such as A0.":                                 "Только осциллограммы с этим видом КЗ, например A0.",
	"Only locked records.": "Только защищённые осциллограммы.",
	"Only the latest N.":   "Только N последних.",
	"The records. Without any, all that match the filter.": "Осциллограммы. Без них — все, что подходят под фильтр.",

	// icd
	"Print the recorder's IEC 61850 description in SCL.": "Вывести описание регистратора по МЭК 61850 на языке SCL.",

	// incidents
	"Tell what tripped, how fast and where, from records or from the service.": "Сообщить, что отключилось, как быстро и где, по осциллограммам или от службы.",
	"Print each incident's sequence of events, too.":                           "Вывести и последовательность событий каждой аварии.",
	"By default ru where the configuration or the locale has it, or else en.":  "По умолчанию ru, если он задан в конфигурации или локали, иначе en.",
	"Only this equipment's.":                                                               "Только для этого присоединения.",
	"How many of the service's latest to list, up to 5000.":                                "Сколько последних аварий службы перечислить, до 5000.",
	"The .cfg or .cff files, zips, or folders of them. Without any, the service is asked.": "Файлы .cfg или .cff, архивы zip или каталоги с ними. Без них запрашивается служба.",

	// info
	"Describe a COMTRADE record.":                      "Описать осциллограмму COMTRADE.",
	"List the status channels that never change, too.": "Перечислить и дискретные каналы без изменений.",

	// init
	"Print a commented configuration from an SCL file, a capture, or both.":              "Вывести конфигурацию с комментариями по файлу SCL, файлу захвата или по обоим.",
	"An interface that the recorder is to listen on.":                                    "Интерфейс, который будет слушать регистратор.",
	"Record what this IED's ExtRefs name.":                                               "Записывать то, что названо в ExtRef этого устройства.",
	"Print this configuration brought up to date, with your settings and comments kept.": "Вывести эту конфигурацию обновлённой, сохранив ваши уставки и комментарии.",
	"Print JSON: the text, with its warnings, guesses and changes.":                      "Вывести JSON: текст, предупреждения, предположения и изменения.",
	"An SCD, CID, ICD or IID file, captures, or both. - is standard input.":              "Файл SCD, CID, ICD или IID, файлы захвата или то и другое. «-» — стандартный ввод.",

	// manual
	"Print the man page. Read it with: svrec manual | man -l -": "Вывести страницу man, на английском. Читать так: svrec manual | man -l -",

	// completion
	"Print a shell's completion script.": "Вывести сценарий автодополнения для оболочки.",
	"The shell: bash.":                   "Оболочка: bash.",

	// merge
	"Make one COMTRADE record of several: join, combine, resample and cut.":      "Сделать одну осциллограмму COMTRADE из нескольких: склеить, совместить, пересчитать и обрезать.",
	"The folder for the new record.":                                             "Каталог для новой осциллограммы.",
	"Cut before this: RFC 3339, or from the first trigger, as in --from=-100ms.": "Отрезать всё до этого момента: по RFC 3339 или от первого пуска, например --from=-100ms.",
	"Cut after this, in the same forms.":                                         "Отрезать всё после этого момента, в тех же формах.",
	"The sample rate. By default the lowest of the records'.":                    "Частота выборок. По умолчанию наименьшая среди осциллограмм.",
	"Move every record so that its trigger falls on the first record's.":         "Сдвинуть осциллограммы так, чтобы их пуски совпали с пуском первой.",
	"Add to each record's clock, in their order, as in --shift=0s,-7.0015s.":     "Поправки к часам осциллограмм, по порядку, например --shift=0s,-7.0015s.",
	"The .cfg or .cff files, or zips of them.":                                   "Файлы .cfg или .cff либо архивы zip с ними.",

	// pdc
	"Work with the phasor concentrator.":                                    "Работа с концентратором векторных данных.",
	"Write a span of the phasor archive as COMTRADE.":                       "Записать интервал архива векторных данных в COMTRADE.",
	"The first instant, such as 2026-02-02T11:00:00Z.":                      "Первый момент, например 2026-02-02T11:00:00Z.",
	"The instant after the last.":                                           "Момент, следующий за последним.",
	"A signal, such as pmu1:VA.Am. Repeat it for more; the default is all.": "Сигнал, например pmu1:VA.Am. Можно повторять; по умолчанию все.",
	"A .cfg or .cff to write, or a folder.":                                 "Файл .cfg или .cff либо каталог для результата.",
	"Fetch an archive from another concentrator or a stand-alone PMU.":      "Получить архив от другого КСВД или автономного УСВИ.",
	"The login.":                "Имя пользователя.",
	"A file with its password.": "Файл с его паролем.",
	"The certificates to trust, in place of the system's.":                                   "Сертификаты, которым доверять вместо системных.",
	"http(s)://HOST/PATH of a concentrator's GetArchiveData, or ftp://HOST/FOLDER of a PMU.": "http(s)://УЗЕЛ/ПУТЬ службы GetArchiveData концентратора или ftp://УЗЕЛ/КАТАЛОГ УСВИ.",
	"Run the type tests of GOST R 59366 on loopback.":                                        "Выполнить типовые испытания по ГОСТ Р 59366 в пределах этого компьютера.",
	"The number of input streams.":                                                           "Число входных потоков.",
	"The length of a run. There are two, and the archive tests scale with it.":               "Длительность прогона. Их два, и от неё же зависят испытания архива.",
	"Judge data but not time, for a busy machine.":                                           "Оценивать данные, но не время: для загруженного компьютера.",
	"Where to put the temporary archives, about 1 GB at full length.":                        "Где держать временные архивы, около 1 ГБ при полной длительности.",

	// push
	"Show how the sending of records goes, or send some now.":                         "Показать, как идёт отправка осциллограмм, или отправить их сейчас.",
	"Send all that waits now, whatever the schedule and the back-off say.":            "Отправить всю очередь сейчас, невзирая на расписание и паузу после сбоя.",
	"Take the records out of the queue instead.":                                      "Вместо этого убрать осциллограммы из очереди.",
	"Wait until the queue is empty. Fail when an attempt fails or a record is lost.":  "Ждать, пока очередь опустеет. Завершиться с ошибкой при сбое или потере осциллограммы.",
	"A name under push: in the configuration. Alone, it lists the records that wait.": "Имя из раздела push конфигурации. Без других аргументов выводится его очередь.",
	"Send these records now. A filter picks them too.":                                "Отправить эти осциллограммы сейчас. Их можно выбрать и фильтром.",

	// records
	"List the service's records, or lock some.": "Перечислить осциллограммы службы или защитить их от удаления.",
	"Keep the records from being replaced.":     "Защитить осциллограммы от замены новыми.",
	"Let the records be replaced again.":        "Снять эту защиту.",
	"Only these records.":                       "Только эти осциллограммы.",

	// ptp4l-relay
	"Pass the service's questions to a ptp4l that only root may ask. systemd starts it.": "Передавать запросы службы в ptp4l, доступный только root. Запускается из systemd.",
	"ptp4l's uds_address.": "uds_address из настроек ptp4l.",

	// replay
	"Run the recorder over captures, merged by time.":                                            "Прогнать регистратор по файлам захвата, объединив их по времени.",
	"Write the whole span as one record, whatever triggers.":                                     "Записать весь интервал одной осциллограммой, независимо от пусков.",
	"The configuration. Without one, every stream is a source.":                                  "Конфигурация. Без неё каждый поток считается источником.",
	"Use frames with the Simulate bit, as capture.simulation does.":                              "Использовать кадры с битом Simulate, как при capture.simulation.",
	"Judge this history's samples instead of captures: what would these settings have recorded?": "Взять эту непрерывную запись вместо файлов захвата: что записали бы эти уставки?",
	"With --history, the start of the span.":                                                     "Начало интервала для --history.",
	"With --history, its end.":                                                                   "Конец интервала для --history.",
	"pcap or pcapng files, plain or gzipped; - is standard input.":                               "Файлы pcap или pcapng, можно сжатые gzip; «-» — стандартный ввод.",

	// run
	"Run the recorder as a service.":                   "Запустить регистратор как службу.",
	"The configuration. SIGHUP reads it again.":        "Конфигурация. По SIGHUP читается заново.",
	"Also log details, such as failed TLS handshakes.": "Выводить и подробности, например неудачные соединения TLS.",

	// simulate
	"Play a scenario or a COMTRADE record as process-bus traffic.":                                             "Воспроизвести сценарий или осциллограмму COMTRADE как трафик шины процесса.",
	"Write a capture: .pcap, .pcapng, either with .gz, or - for standard output. Give two for a file per LAN.": "Записать файл захвата: .pcap или .pcapng, можно с .gz; «-» — стандартный вывод. Два — по файлу на сеть.",
	"Send in real time. Give two for LAN A and LAN B.":                                                         "Передавать в реальном времени. Для сетей A и B укажите два интерфейса.",
	"List the named scenarios.": "Перечислить встроенные сценарии.",
	"Print a named scenario, or the one that plays a record, as a start for your own.":                            "Вывести встроенный сценарий или сценарий осциллограммы как заготовку для своего.",
	"The encoding of a record's text, where it is detected wrongly.":                                              "Кодировка осциллограммы, если она определяется неверно.",
	"Set the Simulate bit in all SV and GOOSE frames. On by default with -i, since real relays may be listening.": "Ставить бит Simulate во всех кадрах SV и GOOSE. С -i ставится по умолчанию: кадры могут принять настоящие терминалы.",
	"With -i, send the scenario's PTP too. It has no Simulate bit, so real clocks may follow it.":                 "С -i передавать и PTP сценария. В нём нет бита Simulate, и за ним могут пойти настоящие часы.",
	"A scenario's file or name, or a COMTRADE record.":                                                            "Файл или имя сценария либо осциллограмма COMTRADE.",

	// soe
	"List the sequence of events: every change of every discrete.":       "Вывести последовательность событий: все изменения дискретных сигналов.",
	"Only this equipment's discretes; may be repeated.":                  "Только сигналы этого присоединения; можно повторять.",
	"Only those with this text in their name or equipment, in any case.": "Только с этим текстом в имени сигнала или присоединения, в любом регистре.",
	"Only pickup, trip or breaker.":                                      "Только pickup, trip или breaker.",
	"Also list each time a signal became invalid or valid again.":        "Выводить и моменты, когда сигнал терял и восстанавливал достоверность.",
	"Print the CSV of NERC PRC-002, in the station's local time.":        "Вывести CSV по NERC PRC-002, в местном времени подстанции.",

	// status
	"Show how the running service is.":   "Показать состояние работающей службы.",
	"Exit with 1 while the alarm is on.": "Завершиться с кодом 1, если есть неисправность.",

	// streams
	"List the publishers and their health.":                         "Перечислить потоки и их состояние.",
	"Listen on an interface instead. Give two for LAN A and LAN B.": "Вместо этого слушать интерфейс. Для сетей A и B укажите два.",
	"How long to listen.":                                           "Сколько слушать.",

	// trend
	"Print an equipment's trends as CSV: least, mean and greatest for each step.":                     "Вывести тренды присоединения в CSV: минимум, среднее и максимум на каждом шаге.",
	"The time of a row, such as 1s, 10m or 24h. A fraction of a second is measured from the samples.": "Шаг строки, например 1s, 10m или 24h. Доли секунды вычисляются по отсчётам.",
	"The equipment.": "Присоединение.",
	"Add the columns of unbalance and distortion, in per cent.": "Добавить столбцы несимметрии и искажений, в процентах.",

	// trigger
	"Start a record by hand, and print its trigger time.": "Пустить запись вручную и вывести момент пуска.",

	// user
	"Manage the users of every protocol.": "Управление пользователями всех протоколов.",
	"Add a user.":                         "Добавить пользователя.",
	"viewer, engineer or admin.":          "viewer, engineer или admin.",
	"Read the password from standard input instead of asking for it.": "Прочитать пароль со стандартного ввода, а не запрашивать.",
	"The user's name.":       "Имя пользователя.",
	"List the users.":        "Перечислить пользователей.",
	"Set a user's password.": "Задать пароль пользователя.",
	"Set a user's role.":     "Задать роль пользователя.",
	"Remove a user.":         "Удалить пользователя.",

	// verify
	"Check the records and the history against their checksums, and the audit log's chain.": "Сверить осциллограммы и непрерывную запись с контрольными суммами и проверить цепочку журнала аудита.",
	"A hash that an earlier run printed. The audit log must still hold it.":                 "Хеш, выведенный при прежней проверке. Он должен оставаться в журнале аудита.",
	"Check only this history, such as a replay's, with no configuration.":                   "Проверить только эту непрерывную запись, например после replay, без конфигурации.",

	// view
	"Open COMTRADE records in the browser.":                                              "Открыть осциллограммы COMTRADE в браузере.",
	"Only print the address.":                                                            "Только вывести адрес.",
	"The loopback port. The default is any free one.":                                    "Локальный порт. По умолчанию любой свободный.",
	"The encoding of the records' text, where it should not be detected.":                "Кодировка осциллограмм, если её не нужно определять.",
	"The records' .cfg or .cff files, or zips of them. More can be dropped on the page.": "Файлы .cfg или .cff либо архивы zip с ними. Другие можно перетащить на страницу.",
}
