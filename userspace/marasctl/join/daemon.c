// SPDX-License-Identifier: GPL-2.0-only
/* Starts and stops marasd, through its systemd unit if there is one. */
#include <sodium.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/os/control.h"
#include "lib/os/file.h"
#include "lib/os/program.h"
#include "marasctl/host/daemon.h"
#include "marasctl/host/systemd.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/field.h"

#define DROP_IN_DIRECTORY "/run/systemd/system/" DAEMON_UNIT ".d"
#define DROP_IN DROP_IN_DIRECTORY "/join.conf"

/* The user's flags come last, so that a --key-file overrides the passphrase's key. */
static json_t *daemon_command(struct join *join)
{
	char path[PATH_MAX];
	bool is_beside = program_find_sibling("marasd", X_OK, path);
	json_t *args = json_pack("[s]", is_beside ? path : "marasd");

	if (record_has(&join->record, "key", 0))
		json_array_append_new(args,
				      json_sprintf("--key-file=%s",
						   record_path("key").text));
	if (join->daemon_waits)
		json_array_append_new(args, json_string("--wait=yes"));
	json_array_extend(args, join->plan.daemon_flags);
	plan_for_each_interface(interface, &join->plan)
		json_array_append_new(args, json_string(interface->name));
	return args;
}

int join_check_daemon(struct join *join, struct error *error)
{
	json_auto_t *args = daemon_command(join);
	int fd = control_connect(NULL);

	if (fd >= 0) {
		close(fd);
		return error_set(
			error,
			"marasd already runs in this network namespace; run \"systemctl stop marasd\", or stop the program that \"ss -xlp src @maras\" shows");
	}
	return task_run(argv_from_json(args, "--check").args, error);
}

static int key_write(struct join *join, struct error *error)
{
	const char *digits = join->plan.secrets.routing;
	struct string path = record_path("key");
	uint8_t key[KEY_LENGTH] = { 0 };
	struct file_draft draft;

	if (!*digits)
		return 0;
	if (record_add(&join->record, "key", 0, json_object(), error))
		return -1;
	if (file_draft_open(&draft, path.text, 0600))
		return error_set(error, "cannot write %s: %m", path.text);
	sodium_hex2bin(key, sizeof(key), digits, strlen(digits), NULL, NULL,
		       NULL);
	keyring_print(key, KEYRING_SECRETS, draft.stream);
	if (file_draft_commit(&draft))
		return error_set(error, "cannot write %s: %m", path.text);
	return 0;
}

int undo_key(const struct change *change, struct error *error)
{
	unlink(record_path("key").text);
	return 0;
}

/* As systemd.service(5) has it: % and $ would be expanded even in quotes. */
static void unit_write_word(FILE *file, const char *word)
{
	fputs(" \"", file);
	for (; *word; word++) {
		if (*word == '%' || *word == '$')
			fprintf(file, "%c%c", *word, *word);
		else if ((unsigned char)*word < ' ' || strchr("\"\\;", *word))
			fprintf(file, "\\x%02x", *word);
		else
			fputc(*word, file);
	}
	fputc('"', file);
}

static int unit_write(json_t *args, struct error *error)
{
	struct file_draft draft;

	mkdir(DROP_IN_DIRECTORY, 0755);
	if (file_draft_open(&draft, DROP_IN, 0644))
		return error_set(error, "cannot write %s: %m", DROP_IN);
	fputs("# Written by \"marasctl join\"; \"marasctl leave\" removes it.\n"
	      "[Service]\nExecStart=\nExecStart=",
	      draft.stream);
	array_for_each(word, args)
		unit_write_word(draft.stream, json_string_value(word));
	fputc('\n', draft.stream);
	if (file_draft_commit(&draft))
		return error_set(error, "cannot write %s: %m", DROP_IN);
	return 0;
}

static int unit_start(struct join *join, json_t *args, struct error *error)
{
	if (record_add(&join->record, "unit", 0, json_object(), error) ||
	    unit_write(args, error) || systemctl(error, "daemon-reload"))
		return -1;
	return systemctl(error, "restart", DAEMON_UNIT);
}

int undo_unit(const struct change *change, struct error *error)
{
	int result = systemctl(error, "stop", DAEMON_UNIT) ?:
			     task_stop(daemon_find(NULL), "marasd", error);

	unlink(DROP_IN);
	rmdir(DROP_IN_DIRECTORY);
	return systemctl(error, "daemon-reload") ?: result;
}

static int daemon_detach(struct join *join, json_t *args, struct task *task,
			 struct error *error)
{
	if (task_detach(task, args, "/", record_path("log").text, error))
		return -1;
	return record_add(&join->record, "daemon", 0,
			  json_pack("{sO si sI}", "words", args, "pid",
				    task->pid, "start_ticks",
				    task->start_ticks),
			  error);
}

int join_start_daemon(struct join *join, struct error *error)
{
	/* A daemon that waits for its interfaces answers "status", but not "stats". */
	const char *request = join->daemon_waits ? "status" : "stats";
	json_auto_t *args = NULL;
	struct task task;

	if (key_write(join, error))
		return -1;
	args = daemon_command(join);
	if (systemd_can_run(DAEMON_UNIT)) {
		if (unit_start(join, args, error) ||
		    daemon_await(NULL, NULL, request, error))
			return error_prefix(error,
					    "see \"journalctl -u marasd\": ");
		puts("marasd runs as " DAEMON_UNIT);
		return 0;
	}
	if (daemon_detach(join, args, &task, error) ||
	    daemon_await(&task, record_path("log").text, request, error))
		return -1;
	printf("marasd runs, and logs to %s\n", record_path("log").text);
	return 0;
}

/* Only marasd knows which sysctls a killed one changed. It restores them as it ends. */
static int daemon_restart(struct task *task, json_t *args, struct error *error)
{
	if (task_run(argv_from_json(args, "--check").args, error))
		return error_prefix(
			error,
			"marasd has died, and cannot start to restore its sysctls: ");
	if (!task_detach(task, args, "/", record_path("log").text, NULL))
		daemon_await(task, record_path("log").text, "stats", NULL);
	return 0;
}

int undo_daemon(const struct change *change, struct error *error)
{
	struct task task = { 0 };

	json_unpack(change->details, "{si sI}", "pid", &task.pid, "start_ticks",
		    &task.start_ticks);
	/* It may have been restarted since, by hand or by "marasctl restart". */
	if (!task_is_alive(task))
		task = daemon_find(NULL);
	if (!task_is_alive(task) &&
	    daemon_restart(&task, json_object_get(change->details, "words"),
			   error))
		return -1;
	return task_stop(task, "marasd", error);
}
