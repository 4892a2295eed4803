/* SPDX-License-Identifier: GPL-2.0-only */
/* Starts, finds and stops other processes. */
#ifndef MARASCTL_HOST_TASK_H
#define MARASCTL_HOST_TASK_H

#include <jansson.h>
#include <signal.h>
#include <stdbool.h>
#include <unistd.h>

#include "lib/error.h"
#include "marasctl/host/attribute.h"

#define TASK_MAX_ARGS 256
#define TASK_MAX_OUTPUT (16 << 20)
#define TASK_MAX_LOG (1 << 20)

#define ARGV(...) ((const char *const[]){ __VA_ARGS__, NULL })

#define POLL_MS 100

/* Waits until @condition is true or the time is up, and returns its last value. */
#define poll_until(condition, timeout_ms)                        \
	({                                                       \
		int left_ms = (timeout_ms);                      \
		bool is_met;                                     \
		while (!(is_met = (condition)) && left_ms > 0) { \
			usleep(POLL_MS * 1000);                  \
			left_ms -= POLL_MS;                      \
		}                                                \
		is_met;                                          \
	})

struct argv {
	const char *args[TASK_MAX_ARGS + 2];
};

/* The start time distinguishes it from a later process with the same pid. */
struct task {
	pid_t pid;
	json_int_t start_ticks;
};

/*
 * Runs a program, with no shell, in the C locale. Returns what it printed, for
 * free(); or NULL, with its last line on stderr as the error.
 */
char *task_output(const char *const *args, struct error *error);
int task_run(const char *const *args, struct error *error);
/* Turns an array of strings into a command line, and appends @last if it is given. */
struct argv argv_from_json(const json_t *list, const char *last);
/* Starts a program in its own session, with its output in @log if that is given. */
int task_detach(struct task *task, const json_t *args, const char *directory,
		const char *log, struct error *error);
/* Ends @old by @signal, and then detaches a program that writes to the same log. */
int task_replace(struct task *task, struct task old, int signal,
		 const json_t *args, struct error *error);
/* Sets the error to the last line in the log of @name, which has ended. Returns -1. */
int task_explain_exit(const char *name, const char *log, struct error *error);

/* The task is not alive if there is no such process, as when @pid is 0. */
struct task task_of(pid_t pid);
bool task_is_alive(struct task task);
/* Sends @signal, and fails if the process, called @name, still runs after 10 s. */
int task_signal(struct task task, int signal, const char *name,
		struct error *error);
#define task_stop(task, name, error) task_signal(task, SIGTERM, name, error)

typedef bool task_test(pid_t pid, const void *context);
/* Returns a process of that name that passes the optional @test, or 0. */
pid_t task_find(const char *name, task_test *test, const void *context);
bool task_shares_network(pid_t pid, const void *unused);
/* Whether one of its arguments starts with the string @start. */
bool task_has_argument(pid_t pid, const void *start);
/* Returns the process's command line as an array of strings. */
json_t *task_args(pid_t pid);
/* Returns the systemd service that it is in, if its name contains @word; or "". */
struct string task_unit(pid_t pid, const char *word);
struct string task_start_directory(pid_t pid);

#endif
