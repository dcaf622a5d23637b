package message

// What leaves the recorder: pushed records, and its own GOOSE.
func init() {
	define(map[Code]Wording{
		"goose_out_failed": {"GOOSE cannot be sent: {0}", "не удаётся передать GOOSE: {0}"},
		"push_folder_missing": {
			"the folder {0} does not exist; is its disk mounted?",
			"каталога {0} нет; смонтирован ли его диск?",
		},
		"push_folder_in_data_dir": {"the folder {0} is inside data_dir", "каталог {0} находится внутри data_dir"},
		"push_folder_read_only": {
			"{0}; under systemd, add ReadWritePaths=-{1} to the unit, with the dash; for a removable disk, name the folder above its mount point",
			"{0}; при работе под systemd добавьте в службу ReadWritePaths=-{1}, с дефисом; для съёмного диска укажите каталог над его точкой монтирования",
		},
		"push_needs_allow_plain": {
			"{0}; a server without TLS needs allow_plain: true",
			"{0}; для сервера без TLS нужно allow_plain: true",
		},
		"push_making_folder": {"making the folder {0}: {1}", "создание каталога {0}: {1}"},
		"push_creating_file": {"creating a file in {0}: {1}", "создание файла в {0}: {1}"},
		"push_name_taken": {
			"a file of that name with other content is already there",
			"файл с таким именем и другим содержимым уже существует",
		},
		"push_not_read_back": {"{0}, or cannot be read back: {1}", "{0}, или его не удаётся прочитать: {1}"},
		"push_ca_file":       {"ca_file: {0}", "ca_file: {0}"},
		"push_ca_file_not_pem": {
			"ca_file: {0} holds no certificate in PEM; convert DER with openssl x509 -inform der",
			"ca_file: в {0} нет сертификата в формате PEM; преобразуйте DER командой openssl x509 -inform der",
		},
		"push_about":            {"{0}: {1}", "{0}: {1}"},
		"push_incomplete":       {"{0} of {1} bytes arrived", "доставлено байтов: {0} из {1}"},
		"push_host_key_differs": {"the server's key is not the pinned host_key", "ключ сервера не совпадает с заданным host_key"},
		"push_host_keys_shown":  {"{0}; it showed {1}", "{0}; он предъявил {1}"},
		"push_bad_private_key": {
			"key: needs a private key as ssh-keygen writes it, and any passphrase in password: {0}",
			"key: нужен закрытый ключ в формате ssh-keygen, а его парольная фраза задаётся в password: {0}",
		},
		"push_password_refused": {
			"the server refused the login of {0}: the password or the user name is wrong",
			"сервер отказал во входе пользователю {0}: неверный пароль или имя",
		},
		"push_key_refused": {
			"the server refused the login of {0}: the key is not authorised, or the user name is wrong",
			"сервер отказал во входе пользователю {0}: ключ не разрешён или имя неверно",
		},
		"push_login_kind_refused": {
			"the server does not take this kind of login for {0}; try a key in place of a password, or the reverse",
			"сервер не принимает такой способ входа для {0}; попробуйте ключ вместо пароля или наоборот",
		},
		"push_no_destination": {
			"there is no destination named {0}",
			"нет получателя с именем {0}",
		},
		"push_not_waiting": {
			"no record {0} waits for {1}",
			"осциллограммы {0} нет в очереди для {1}",
		},
		"push_cannot_complete": {
			"an upload broke off, and the account may neither replace nor complete the file; delete it on the server: {0}",
			"передача оборвалась, а учётной записи нельзя ни заменить, ни дописать файл; удалите его на сервере: {0}",
		},
		"push_record_gone": {"the record is no longer stored", "осциллограмма больше не хранится"},
		"push_failing":     {"sending fails: {0}", "отправка не удаётся: {0}"},
		"push_restored":    {"records arrive again", "осциллограммы снова доставляются"},
		"push_lost": {
			"{0} was removed from the recorder before it was sent",
			"осциллограмма {0} удалена из регистратора до отправки",
		},
	})
}
