/* SPDX-License-Identifier: GPL-2.0-only */
/* Other processes: those that marasctl starts, and those that it looks for. */
#ifndef MARASCTL_HOST_TASK_H
#define MARASCTL_HOST_TASK_H

#include <jansson.h>
#include <stdbool.h>
#include <sys/types.h>

#include "lib/error.h"
#include "marasctl/host/attribute.h"

#define TASK_MAX_OUTPUT (16 << 20)
#define TASK_MAX_LOG (1 << 20)

#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* The start time tells it from a later process with the same pid. */
struct task {
	pid_t pid;
	json_int_t start_ticks;
};

/*
 * Runs a program, with no shell, in the C locale. Returns what it printed, for
 * free(); or NULL, with its last line on stderr as the error.
 */
char *task_output(const char *const *words, struct error *error);
int task_run(const char *const *words, struct error *error);
/* Starts one in a session of its own, with its output in @log if that is given. */
int task_detach(struct task *task, const char *const *words,
		const char *directory, const char *log, struct error *error);
/* Sets the error to the last line of @text. Returns -1. */
int task_last_line_error(char *text, struct error *error);

struct task task_of(pid_t pid);
bool task_is_alive(struct task task);
/* Asks it to end, and waits. False if it is still there after 10 s. */
bool task_stop(struct task task);

typedef bool task_test(pid_t pid, const void *context);
/* A process of that name that passes @test, if there is a test; or 0. */
pid_t task_find(const char *name, task_test *test, const void *context);
bool task_shares_network(pid_t pid, const void *unused);
/* Its command line, as a list of strings. */
json_t *task_words(pid_t pid);
struct attribute task_first_directory(pid_t pid);
void task_sleep_ms(unsigned int ms);

#endif
