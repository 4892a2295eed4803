// SPDX-License-Identifier: GPL-2.0-only
/* Loads the module and starts the daemon: by its unit, or else detached. */
#include <libgen.h>
#include <maras.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/os/control.h"
#include "lib/os/file.h"
#include "lib/textfile.h"
#include "marasctl/host/attribute.h"
#include "marasctl/host/task.h"
#include "marasctl/join/steps.h"
#include "marasctl/query.h"

#define UNIT "marasd.service"
#define DROP_IN_DIRECTORY "/run/systemd/system/" UNIT ".d"
#define DROP_IN DROP_IN_DIRECTORY "/join.conf"
/* Shared by all namespaces, as the module is: the last to leave unloads it. */
#define MODULE_MARK RECORD_DIRECTORY "/module-loaded"
#define START_TIMEOUT_MS 20000
#define POLL_MS 100

struct command_line {
	const char *words[JOIN_MAX_DAEMON_WORDS + 2];
};

static struct command_line command_line(json_t *words, const char *last)
{
	struct command_line line = { 0 };
	size_t count = MIN(json_array_size(words), JOIN_MAX_DAEMON_WORDS);

	for (size_t i = 0; i < count; i++)
		line.words[i] = json_string_value(json_array_get(words, i));
	line.words[count] = last;
	return line;
}

/* The marasd beside this program is of its release. */
static void prefer_sibling(struct join *join)
{
	struct attribute self = attribute_link("/proc/self/exe");
	json_auto_t *path = json_sprintf("%s/marasd", dirname(self.text));

	if (path && access(json_string_value(path), X_OK) == 0)
		json_array_set(join->daemon_words, 0, path);
}

int join_check_daemon(struct join *join, struct error *error)
{
	struct error ignored;
	int fd = control_connect(&ignored);

	if (fd >= 0) {
		close(fd);
		return error_set(
			error,
			"marasd already runs in this network namespace; run \"systemctl stop marasd\", or stop the program that \"ss -xlp src @maras\" shows");
	}
	prefer_sibling(join);
	return task_run(command_line(join->daemon_words, "--check").words,
			error);
}

static bool module_is_loaded(void)
{
	return !strcmp(attribute_read("/sys/module/" MARAS_GENL_NAME
				      "/initstate")
			       .text,
		       "live");
}

int join_load_module(struct join *join, struct error *error)
{
	if (record_add(&join->record, "module", json_object(), error))
		return -1;
	if (module_is_loaded())
		return 0;
	/* A join in another namespace may get there first. */
	if (task_run(WORDS("modprobe", MARAS_GENL_NAME), error) &&
	    !module_is_loaded()) {
		struct error cause = *error;

		return error_set(error, "%s; see \"marasctl doctor\"",
				 cause.text);
	}
	file_replace(MODULE_MARK, "", 0, 0644);
	return 0;
}

int undo_module(struct record *record, json_t *change, struct error *error)
{
	if (record_exists_elsewhere() || task_find("marasd", NULL, NULL) ||
	    unlink(MODULE_MARK) || !module_is_loaded())
		return 0;
	return task_run(WORDS("rmmod", MARAS_GENL_NAME), error);
}

static bool unit_is_usable(void)
{
	struct error ignored;

	return access("/run/systemd/system", F_OK) == 0 &&
	       task_shares_network(1, NULL) &&
	       task_run(WORDS("systemctl", "cat", UNIT), &ignored) == 0;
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
	struct command_line line = command_line(join->daemon_words, NULL);
	struct file_draft draft;

	mkdir(DROP_IN_DIRECTORY, 0755);
	if (file_draft_open(&draft, DROP_IN, 0644))
		return error_set(error, "cannot write %s: %m", DROP_IN);
	fputs("# Written by \"marasctl join\"; \"marasctl leave\" removes it.\n"
	      "[Service]\nExecStart=\nExecStart=",
	      draft.stream);
	for (size_t i = 0; line.words[i]; i++)
		unit_write_word(draft.stream, line.words[i]);
	fputc('\n', draft.stream);
	if (file_draft_commit(&draft))
		return error_set(error, "cannot write %s: %m", DROP_IN);
	return 0;
}

static int unit_start(struct join *join, struct error *error)
{
	if (record_add(&join->record, "unit", json_object(), error) ||
	    unit_write(join, error) ||
	    task_run(WORDS("systemctl", "daemon-reload"), error))
		return -1;
	return task_run(WORDS("systemctl", "restart", UNIT), error);
}

int undo_unit(struct record *record, json_t *change, struct error *error)
{
	int result = task_run(WORDS("systemctl", "stop", UNIT), error);

	unlink(DROP_IN);
	rmdir(DROP_IN_DIRECTORY);
	return task_run(WORDS("systemctl", "daemon-reload"), error) ?: result;
}

static int daemon_detach(struct join *join, struct task *task,
			 struct error *error)
{
	if (task_detach(task, command_line(join->daemon_words, NULL).words, "/",
			record_path("log").text, error))
		return -1;
	return record_add(&join->record, "daemon",
			  json_pack("{sO si sI}", "words", join->daemon_words,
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

/* @task is NULL if systemd has it. */
static int daemon_await(const struct task *task, struct error *error)
{
	for (int ms = 0; ms < START_TIMEOUT_MS; ms += POLL_MS) {
		json_auto_t *reply = NULL;

		if (task && !task_is_alive(*task))
			return daemon_explain_exit(error);
		reply = query_ask("stats", error);
		if (reply)
			return 0;
		task_sleep_ms(POLL_MS);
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

/* Only marasd knows what a killed one had changed; it puts that back as it ends. */
static struct task daemon_restart(json_t *words)
{
	struct task task = { 0 };
	struct error ignored;

	if (json_array_size(words) &&
	    !task_detach(&task, command_line(words, NULL).words, "/",
			 record_path("log").text, &ignored))
		daemon_await(&task, &ignored);
	return task;
}

int undo_daemon(struct record *record, json_t *change, struct error *error)
{
	struct task task = { 0 };

	json_unpack(change, "{si sI}", "pid", &task.pid, "start_ticks",
		    &task.start_ticks);
	if (!task_is_alive(task))
		task = daemon_restart(json_object_get(change, "words"));
	if (!task_stop(task))
		return error_set(error,
				 "marasd does not end; run \"kill -KILL %d\"",
				 task.pid);
	unlink(record_path("log").text);
	return 0;
}
