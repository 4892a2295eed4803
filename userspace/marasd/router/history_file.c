// SPDX-License-Identifier: GPL-2.0-only
/* Reads a protocol's history at the start, and writes it from time to time. */
#include "marasd/router/history_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/os/file.h"
#include "lib/textfile.h"
#include "marasd/linux/log.h"

/* Far above any history of today, so that a later release's is known as such. */
#define READ_LIMIT (4 << 20)

static const struct history_ops *ops_of(const struct history_file *file)
{
	return file->node->setup.protocol->history;
}

/* Returns an errno. */
static int history_file_replace(const struct history_file *file,
				const uint8_t *bytes, size_t length)
{
	int directory, failure = 0;

	if (mkdir(file->directory, 0755) && errno != EEXIST)
		return errno;
	directory = open(file->directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (directory < 0)
		return errno;
	/* Daemons in other namespaces may have been given the same directory. */
	if ((flock(directory, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK) ||
	    file_replace(file->path, bytes, length, 0600))
		failure = errno;
	else
		fsync(directory);
	close(directory);
	return failure;
}

static void history_file_write(struct history_file *file)
{
	const struct history_ops *ops = ops_of(file);
	unsigned long changes = ops->changes(file->node->state);
	int failure = ENOMEM;
	uint8_t *bytes;

	if (changes == file->written_changes)
		return;
	bytes = malloc(ops->max_length);
	if (bytes)
		failure = history_file_replace(
			file, bytes, ops->write(file->node->state, bytes));
	free(bytes);
	if (!failure)
		file->written_changes = changes;
	else if (failure != file->write_error)
		log_warning(
			"cannot write %s: %s; name another directory with --state-dir",
			file->path, strerror(failure));
	file->write_error = failure;
}

static void history_file_wait(struct history_file *file)
{
	unsigned int interval_s =
		ops_of(file)->interval_s ?:
			file->options->daemon.history_interval_s;

	node_start_timer(file->node, &file->timer, 1000LL * interval_s);
}

static void history_file_due(struct timer *timer)
{
	struct history_file *file = container_of(timer, struct history_file,
						 timer);

	history_file_write(file);
	history_file_wait(file);
}

static bool history_file_set_aside(const struct history_file *file)
{
	char aside[PATH_MAX + sizeof(".damaged")];

	snprintf(aside, sizeof(aside), "%s.damaged", file->path);
	if (rename(file->path, aside)) {
		log_warning(
			"%s is damaged, and cannot be set aside: %s; delete it",
			file->path, strerror(errno));
		return false;
	}
	log_warning("%s is damaged; it is now %s, and a new history begins",
		    file->path, aside);
	return true;
}

/* Returns whether the file may be replaced. */
static bool history_file_read(const struct history_file *file)
{
	enum history_verdict verdict;
	struct error error;
	struct stat status;
	uint8_t *bytes;
	size_t length;

	if (stat(file->path, &status))
		return true;
	if (!S_ISREG(status.st_mode) || status.st_size > READ_LIMIT)
		return history_file_set_aside(file);
	bytes = textfile_read_bytes(file->path, READ_LIMIT, &length, &error);
	if (!bytes) {
		log_warning("%s; what is learnt now will not be kept",
			    error.text);
		return false;
	}
	verdict = ops_of(file)->read(file->node->state, bytes, length);
	free(bytes);
	if (verdict == HISTORY_DAMAGED)
		return history_file_set_aside(file);
	if (verdict == HISTORY_TOO_NEW)
		log_warning(
			"%s is from a later marasd and is left alone; upgrade, or delete it",
			file->path);
	return verdict == HISTORY_TAKEN;
}

static void history_file_forget(struct history_file *file)
{
	timer_stop(&file->timer);
	free(file->directory);
	free(file->path);
	*file = (struct history_file){ 0 };
}

void history_file_open(struct history_file *file, struct node *node,
		       const struct options *options)
{
	const struct protocol_ops *protocol = node->setup.protocol;
	bool is_ipv6 = address_family(node_address(node)) == FAMILY_IPV6;

	if (!protocol->history)
		return;
	*file = (struct history_file){
		.node = node,
		.options = options,
		.directory = strdup(options->state_dir ?: STATE_DIR),
		.timer.expire = history_file_due,
	};
	if (!file->directory ||
	    asprintf(&file->path, "%s/%s-ipv%c.history", file->directory,
		     protocol->name, is_ipv6 ? '6' : '4') < 0)
		file->path = NULL;
	if (!file->path || !history_file_read(file)) {
		history_file_forget(file);
		return;
	}
	file->written_changes = protocol->history->changes(node->state);
	history_file_wait(file);
}

void history_file_close(struct history_file *file)
{
	if (file->node)
		history_file_write(file);
	history_file_forget(file);
}
