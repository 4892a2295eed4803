// SPDX-License-Identifier: GPL-2.0-only
/* Starts child processes, and waits for them. */
#include "lib/os/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define STATUS_NOT_RUNNABLE 126
#define STATUS_NOT_FOUND 127

static void redirect(int fd, int stream)
{
	if (fd == SPAWN_NULL)
		fd = open("/dev/null", O_RDWR | O_CLOEXEC);
	if (fd > 0)
		dup2(fd, stream);
}

/* Runs in the child, and returns only if the program cannot be run. */
static void child_exec(const struct spawn *child, int report_fd)
{
	sigset_t none;

	prctl(PR_SET_PDEATHSIG, child->death_signal);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	if (child->has_session)
		setsid();
	redirect(child->input, STDIN_FILENO);
	redirect(child->output, STDOUT_FILENO);
	redirect(child->errors, STDERR_FILENO);
	if (child->directory &&
	    (chdir(child->directory) || setenv("PWD", child->directory, 1)))
		return;
	if (child->prepare)
		child->prepare(child->context);
	if (child->run) {
		close(report_fd);
		_exit(child->run(child->context));
	}
	execvp(child->argv[0], child->argv);
}

/* Returns 0 or an errno, which the child sends on a pipe that exec closes. */
static int fork_and_exec(struct spawn *child)
{
	int report[2], cause = 0;
	pid_t pid;

	if (pipe2(report, O_CLOEXEC))
		return errno;
	fflush(NULL);
	pid = fork();
	if (pid == 0) {
		child_exec(child, report[1]);
		cause = errno;
		_exit(write(report[1], &cause, sizeof(cause)) < 0 ?
			      STATUS_NOT_RUNNABLE :
			      STATUS_NOT_FOUND);
	}
	if (pid < 0)
		cause = errno;
	else
		child->pid = pid;
	close(report[1]);
	while (read(report[0], &cause, sizeof(cause)) < 0 && errno == EINTR)
		continue;
	close(report[0]);
	return cause;
}

int spawn_start(struct spawn *child, struct error *error)
{
	int cause;

	child->pid = 0;
	child->has_ended = false;
	cause = fork_and_exec(child);
	if (!cause)
		return 0;
	spawn_wait(child);
	child->has_ended = true;
	child->status = cause == ENOENT ? STATUS_NOT_FOUND :
					  STATUS_NOT_RUNNABLE;
	return error_set(error, "cannot run %s: %s", child->argv[0],
			 strerror(cause));
}

int spawn_shell_status(int wait_status)
{
	return WIFSIGNALED(wait_status) ? 128 + WTERMSIG(wait_status) :
					  WEXITSTATUS(wait_status);
}

static bool reap(struct spawn *child, int flags)
{
	siginfo_t info = { 0 };
	int result, status = 0;

	if (!child->pid || child->has_ended)
		return child->has_ended;
	/* Until it is reaped, no other process can take its group's number. */
	do
		result = waitid(P_PID, child->pid, &info,
				WEXITED | WNOWAIT | flags);
	while (result && errno == EINTR);
	if (!result && !info.si_pid)
		return false;
	if (child->kills_group)
		kill(-child->pid, SIGKILL);
	/* With SIGCHLD ignored, the kernel has discarded the status. */
	child->status = waitpid(child->pid, &status, 0) < 0 ?
				STATUS_NOT_FOUND :
				spawn_shell_status(status);
	child->has_ended = true;
	return true;
}

bool spawn_poll(struct spawn *child, int timeout_ms)
{
	const struct timespec timeout = { timeout_ms / 1000,
					  timeout_ms % 1000 * 1000000L };
	sigset_t ending, before;

	/* A caller that does not wait may have its own use for SIGCHLD. */
	if (!timeout_ms)
		return reap(child, WNOHANG);
	sigemptyset(&ending);
	sigaddset(&ending, SIGCHLD);
	sigprocmask(SIG_BLOCK, &ending, &before);
	if (!reap(child, WNOHANG))
		sigtimedwait(&ending, NULL, &timeout);
	sigprocmask(SIG_SETMASK, &before, NULL);
	return reap(child, WNOHANG);
}

void spawn_wait(struct spawn *child)
{
	reap(child, 0);
}

void spawn_signal(struct spawn *child, int number)
{
	if (child->pid && !reap(child, WNOHANG))
		kill(child->has_session ? -child->pid : child->pid, number);
}

int spawn_capture_open(struct error *error)
{
	int fd = memfd_create("output", MFD_CLOEXEC);

	if (fd < 0)
		return error_set(error, "cannot make a file in memory: %m");
	return fd;
}

char *spawn_capture_close(int fd)
{
	off_t size = lseek(fd, 0, SEEK_END);
	char *text = size < 0 ? NULL : calloc(1, size + 1);

	if (text && pread(fd, text, size, 0) < 0)
		text[0] = '\0';
	close(fd);
	return text;
}
