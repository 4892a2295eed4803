// SPDX-License-Identifier: GPL-2.0-only
/* Writes the command and its environment into the exchange directory. */
#include "guest/job.h"

#include <argz.h>
#include <envz.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "guest/installation.h"

#define SYSTEM_PATH \
	"/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

static int write_arguments(const struct machine *machine)
{
	char *list = NULL;
	size_t size = 0;
	int failed = argz_create(machine->options->argv, &list, &size) ||
		     exchange_write(&machine->exchange, EXCHANGE_ARGUMENTS,
				    list, size);

	free(list);
	return failed;
}

/* Little is inherited, so that a run does not depend on who starts it. */
static int write_environment(const struct machine *machine)
{
	char path[PATH_MAX + sizeof(SYSTEM_PATH)], cwd[PATH_MAX];
	char *list = NULL;
	size_t size = 0;
	int failed = 0;

	for (char **entry = environ; *entry; entry++)
		if (!strncmp(*entry, "MARAS_", 6) ||
		    (machine->options->interactive &&
		     !strncmp(*entry, "TERM=", 5)))
			failed |= argz_add(&list, &size, *entry);
	snprintf(path, sizeof(path), "%s:" SYSTEM_PATH,
		 installation_program_dir());
	failed = failed || envz_add(&list, &size, "PATH", path) ||
		 envz_add(&list, &size, "HOME", "/root") ||
		 envz_add(&list, &size, "PWD",
			  getcwd(cwd, sizeof(cwd)) ?: "/") ||
		 envz_add(&list, &size, "MARAS_MODULE", machine->module) ||
		 envz_add(&list, &size, "MARAS_GUEST", machine->kernel_name) ||
		 exchange_write(&machine->exchange, EXCHANGE_ENVIRONMENT, list,
				size);
	free(list);
	return failed;
}

static int write_terminal(const struct exchange *exchange)
{
	struct winsize size = { .ws_row = 24, .ws_col = 80 };

	ioctl(STDIN_FILENO, TIOCGWINSZ, &size);
	return exchange_write(exchange, EXCHANGE_TERMINAL, &size, sizeof(size));
}

static int link_output(const struct machine *machine, struct error *error)
{
	const char *dir = machine->options->output_dir;
	char path[PATH_MAX];
	struct stat status;

	if (!realpath(dir, path) || stat(path, &status) || access(path, W_OK))
		return error_set(error, "cannot write to %s: %m", dir);
	if (!S_ISDIR(status.st_mode) || !strcmp(path, "/"))
		return error_set(error, "%s cannot be the output directory",
				 dir);
	if (symlinkat(path, machine->exchange.fd, EXCHANGE_OUTPUT))
		return error_set(error, "cannot write to %s: %m",
				 machine->exchange.path);
	return 0;
}

int job_write(const struct machine *machine, struct error *error)
{
	const struct exchange *exchange = &machine->exchange;

	if (write_arguments(machine) || write_environment(machine) ||
	    symlinkat(installation_program(), exchange->fd, EXCHANGE_INIT) ||
	    symlinkat(machine->kernel_dir, exchange->fd, EXCHANGE_KERNEL) ||
	    symlinkat(machine->options->stream_path ?: "/dev/null",
		      exchange->fd, EXCHANGE_STREAM) ||
	    (machine->options->interactive && write_terminal(exchange)))
		return error_set(error, "cannot write to %s: %m",
				 exchange->path);
	return machine->options->output_dir ? link_output(machine, error) : 0;
}
