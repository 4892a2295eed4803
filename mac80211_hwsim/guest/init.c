// SPDX-License-Identifier: GPL-2.0-only
/* The first process of a guest: runs the command, reports, and powers off. */
#include <argz.h>
#include <fcntl.h>
#include <linux/random.h>
#include <net/if.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/reboot.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <utmp.h>

#include "guest/guest.h"
#include "guest/leaks.h"
#include "guest/root.h"
#include "lib/os/spawn.h"

/* In virtual time, well after any boot has ended. */
#define COMMAND_START_S 5
#define OPEN_FILES 65536

struct stream {
	int pipe[2];
	int file;
};

bool guest_is_init(void)
{
	return getpid() == 1 && getenv(EXCHANGE_VARIABLE);
}

static bool in_uml(void)
{
	return !strcmp(getenv("MARAS_GUEST") ?: "", "uml");
}

static char **read_list(const struct exchange *exchange, const char *name)
{
	size_t size = 0;
	char *list = exchange_read(exchange, name, &size);
	char **strings = calloc(argz_count(list, size) + 1, sizeof(*strings));

	if (strings)
		argz_extract(list, size, strings);
	return strings;
}

static int set_up_system(struct error *error)
{
	const struct rlimit files = { OPEN_FILES, OPEN_FILES };
	struct ifreq loopback = { .ifr_name = "lo", .ifr_flags = IFF_UP };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	const char *dir = getenv("PWD") ?: "/";

	if (ioctl(fd, SIOCSIFFLAGS, &loopback) || sethostname("guest", 5) ||
	    setrlimit(RLIMIT_NOFILE, &files) ||
	    symlink(getenv("MARAS_MODULE") ?: "", "/run/maras.ko"))
		return error_set(error, "cannot set the system up: %m");
	close(fd);
	if (chdir(dir))
		return error_set(error, "cannot enter %s: %m", dir);
	return 0;
}

/*
 * The time and the random numbers that the boot used depend on the host's paths.
 * Give every command the same moment and the same place in the random stream.
 */
static void forget_boot(void)
{
	const struct timespec start = { .tv_sec = COMMAND_START_S };
	int random = open("/dev/urandom", O_RDONLY | O_CLOEXEC);

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &start, NULL);
	ioctl(random, RNDRESEEDCRNG);
	close(random);
}

static void take_terminal(const void *size)
{
	int terminal = open(in_uml() ? "/dev/tty1" : "/dev/ttyS1", O_RDWR);

	ioctl(terminal, TIOCSWINSZ, size);
	login_tty(terminal);
}

/* The command writes to pipes, as opening /dev/stderr would empty a file. */
static int stream_open(struct stream *stream, const struct exchange *exchange,
		       const char *name)
{
	stream->file = exchange_open(exchange, name);
	if (stream->file < 0 || pipe2(stream->pipe, O_CLOEXEC))
		return -1;
	return fcntl(stream->pipe[0], F_SETFL, O_NONBLOCK);
}

/* Reaps orphans too. Returns the command's status, or -1 while it runs. */
static int reap(int children, pid_t command)
{
	struct signalfd_siginfo info;
	int status;
	pid_t pid;

	if (read(children, &info, sizeof(info)) < 0)
		return -1;
	while ((pid = waitpid(-1, &status, WNOHANG)) > 0)
		if (pid == command)
			return spawn_shell_status(status);
	return -1;
}

static int await_command(pid_t command, int children,
			 const struct stream streams[2], struct error *error)
{
	struct pollfd waits[] = { { streams[0].pipe[0], POLLIN, 0 },
				  { streams[1].pipe[0], POLLIN, 0 },
				  { children, POLLIN, 0 } };
	int status = -1;

	while (status < 0) {
		poll(waits, 3, -1);
		if (waits[2].revents)
			status = reap(children, command);
		if (status >= 0)
			kill(-1, SIGKILL);
		for (int i = 0; i < 2; i++)
			if ((waits[i].revents || status >= 0) &&
			    exchange_relay(waits[i].fd, streams[i].file))
				return error_set(error,
						 "cannot write the output: %m");
	}
	return status;
}

static int spawn_command(char **argv, const struct stream streams[2],
			 const struct winsize *terminal, int children,
			 struct error *error)
{
	struct spawn command = {
		.argv = argv,
		.output = streams[0].pipe[1],
		.errors = streams[1].pipe[1],
		.has_session = true,
		.prepare = terminal ? take_terminal : NULL,
		.context = terminal,
	};

	if (!spawn_start(&command, error))
		return await_command(command.pid, children, streams, error);
	/* As in a shell, this is the command's failure and not the guest's. */
	dprintf(streams[1].file, "maras-lab: %s\n", error->text);
	return command.status;
}

static int run_command(const struct exchange *exchange, char **argv,
		       struct error *error)
{
	struct stream streams[2];
	struct winsize *terminal;
	sigset_t child;
	int children, status;
	size_t size;

	sigemptyset(&child);
	sigaddset(&child, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child, NULL);
	children = signalfd(-1, &child, SFD_CLOEXEC);
	if (children < 0 ||
	    stream_open(&streams[0], exchange, EXCHANGE_STDOUT) ||
	    stream_open(&streams[1], exchange, EXCHANGE_STDERR) ||
	    exchange_write(exchange, EXCHANGE_BOOTED, "", 0))
		return error_set(error, "cannot open the output: %m");
	terminal = (void *)exchange_read(exchange, EXCHANGE_TERMINAL, &size);
	if (in_uml() && !terminal)
		forget_boot();
	status = spawn_command(argv, streams, terminal, children, error);
	free(terminal);
	return status;
}

/* UML starts us with no streams, and no other file may take their numbers. */
static void fill_standard_streams(const char *path)
{
	int fd = open(path, O_RDONLY);

	for (int i = STDIN_FILENO; fd >= 0 && i <= STDERR_FILENO; i++)
		dup2(fd, i);
	if (fd > STDERR_FILENO)
		close(fd);
}

static int serve(struct exchange *exchange, struct error *error)
{
	unsigned char byte;
	char **argv;
	int status;

	fill_standard_streams("/");
	if (root_mount_exchange(exchange, error) || root_enter(exchange, error))
		return -1;
	fill_standard_streams("/dev/null");
	environ = read_list(exchange, EXCHANGE_ENVIRONMENT);
	argv = read_list(exchange, EXCHANGE_ARGUMENTS);
	if (!environ || !argv || !argv[0])
		status = error_set(error, "cannot read the command");
	else
		status = set_up_system(error) ?:
				 run_command(exchange, argv, error);
	free(argv);
	if (status < 0 || leaks_report(error))
		return -1;
	sync();
	byte = status;
	if (exchange_write(exchange, EXCHANGE_STATUS, &byte, 1))
		return error_set(error, "cannot write the exit status: %m");
	return 0;
}

void guest_init(void)
{
	struct exchange exchange = { .fd = -1 };
	struct error error;

	umask(022);
	snprintf(exchange.path, sizeof(exchange.path), "%s",
		 getenv(EXCHANGE_VARIABLE) ?: "");
	if (serve(&exchange, &error)) {
		error_prefix(&error, "maras-lab init: ");
		exchange_write(&exchange, EXCHANGE_CONSOLE, error.text,
			       strlen(error.text));
	}
	reboot(RB_POWER_OFF);
	_exit(EXIT_FAILURE);
}
