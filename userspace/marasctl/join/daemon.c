// SPDX-License-Identifier: GPL-2.0-only
/* Starts and stops marasd, through its systemd unit if there is one. */
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/os/control.h"
#include "lib/os/file.h"
#include "lib/textfile.h"
#include "marasctl/field.h"
#include "marasctl/join/steps.h"
#include "marasctl/query.h"

#define UNIT "marasd.service"
#define DROP_IN_DIRECTORY "/run/systemd/system/" UNIT ".d"
#define DROP_IN DROP_IN_DIRECTORY "/join.conf"
#define START_TIMEOUT_MS 20000

/* The marasd in the same directory as this program is of the same release. */
static void prefer_sibling(struct join *join)
{
	struct string self = attribute_link("/proc/self/exe");
	json_auto_t *path = json_sprintf("%s/marasd", dirname(self.text));

	if (path && access(json_string_value(path), X_OK) == 0)
		json_array_set(join->daemon_args, 0, path);
}

int join_check_daemon(struct join *join, struct error *error)
{
	int fd = control_connect(NULL);

	if (fd >= 0) {
		close(fd);
		return error_set(
			error,
			"marasd already runs in this network namespace; run \"systemctl stop marasd\", or stop the program that \"ss -xlp src @maras\" shows");
	}
	prefer_sibling(join);
	return task_run(argv_from_json(join->daemon_args, "--check").args,
			error);
}

static bool unit_is_usable(void)
{
	return access("/run/systemd/system", F_OK) == 0 &&
	       task_shares_network(1, NULL) &&
	       task_run(ARGV("systemctl", "cat", UNIT), NULL) == 0;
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

static int unit_write(const struct join *join, struct error *error)
{
	struct file_draft draft;

	mkdir(DROP_IN_DIRECTORY, 0755);
	if (file_draft_open(&draft, DROP_IN, 0644))
		return error_set(error, "cannot write %s: %m", DROP_IN);
	fputs("# Written by \"marasctl join\"; \"marasctl leave\" removes it.\n"
	      "[Service]\nExecStart=\nExecStart=",
	      draft.stream);
	array_for_each(word, join->daemon_args)
		unit_write_word(draft.stream, json_string_value(word));
	fputc('\n', draft.stream);
	if (file_draft_commit(&draft))
		return error_set(error, "cannot write %s: %m", DROP_IN);
	return 0;
}

static int unit_start(struct join *join, struct error *error)
{
	if (record_add(&join->record, "unit", json_object(), error) ||
	    unit_write(join, error) ||
	    task_run(ARGV("systemctl", "daemon-reload"), error))
		return -1;
	return task_run(ARGV("systemctl", "restart", UNIT), error);
}

int undo_unit(struct record *record, json_t *change, struct error *error)
{
	int result = task_run(ARGV("systemctl", "stop", UNIT), error);

	unlink(DROP_IN);
	rmdir(DROP_IN_DIRECTORY);
	return task_run(ARGV("systemctl", "daemon-reload"), error) ?: result;
}

static int daemon_detach(struct join *join, struct task *task,
			 struct error *error)
{
	if (task_detach(task, join->daemon_args, "/", record_path("log").text,
			error))
		return -1;
	return record_add(&join->record, "daemon",
			  json_pack("{sO si sI}", "words", join->daemon_args,
				    "pid", task->pid, "start_ticks",
				    task->start_ticks),
			  error);
}

static int daemon_explain_exit(struct error *error)
{
	char *log = textfile_read(record_path("log").text, TASK_MAX_LOG, error);

	if (log && *log)
		task_last_line_error(log, error);
	else
		error_set(error, "marasd ended, and its log is empty");
	free(log);
	return -1;
}

/* Waits until marasd replies. @task is NULL if systemd started it. */
static int daemon_await(const struct task *task, struct error *error)
{
	for (int ms = 0; ms < START_TIMEOUT_MS; ms += POLL_MS) {
		json_auto_t *reply = NULL;

		if (task && !task_is_alive(*task))
			return daemon_explain_exit(error);
		reply = query_ask("stats", error);
		if (reply)
			return 0;
		usleep(POLL_MS * 1000);
	}
	return -1;
}

int join_start_daemon(struct join *join, struct error *error)
{
	struct task task;

	if (unit_is_usable()) {
		if (unit_start(join, error) || daemon_await(NULL, error))
			return error_prefix(error,
					    "see \"journalctl -u marasd\": ");
		puts("marasd runs as " UNIT);
		return 0;
	}
	if (daemon_detach(join, &task, error) || daemon_await(&task, error))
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
		daemon_await(task, NULL);
	return 0;
}

int undo_daemon(struct record *record, json_t *change, struct error *error)
{
	struct task task = { 0 };

	json_unpack(change, "{si sI}", "pid", &task.pid, "start_ticks",
		    &task.start_ticks);
	if (!task_is_alive(task) &&
	    daemon_restart(&task, json_object_get(change, "words"), error))
		return -1;
	if (!task_stop(task))
		return error_set(error,
				 "marasd does not end; run \"kill -KILL %d\"",
				 task.pid);
	unlink(record_path("log").text);
	return 0;
}
