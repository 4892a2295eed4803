// SPDX-License-Identifier: GPL-2.0-only
/* Writes the lab's files: atomically, unless they are streams or links. */
#include "util/output.h"

#include <dirent.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/path.h"

int output_open(struct output *output, struct error *error)
{
	struct stat status;

	if (!output->path)
		return 0;
	if (!strcmp(output->path, "-")) {
		int fd = dup(STDOUT_FILENO);

		output->file = fd < 0 ? NULL : fdopen(fd, "w");
	} else if (!lstat(output->path, &status) && !S_ISREG(status.st_mode)) {
		/* A device, a pipe or a link must not be replaced. */
		output->file = fopen(output->path, "we");
	} else if (!file_draft_open(&output->draft, output->path, 0666)) {
		output->file = output->draft.stream;
	}
	if (!output->file)
		return error_set(error, "cannot write %s: %m", output->path);
	return 0;
}

int output_copy(struct output *output, const char *from, struct error *error)
{
	char buffer[BUFSIZ];
	FILE *source;
	size_t bytes;
	bool failed;

	if (!output->file)
		return 0;
	source = fopen(from, "re");
	if (!source)
		return error_set(error, "cannot read %s: %m", from);
	do {
		bytes = fread(buffer, 1, sizeof(buffer), source);
		fwrite(buffer, 1, bytes, output->file);
	} while (bytes == sizeof(buffer));
	failed = ferror(source);
	fclose(source);
	return failed ? error_set(error, "cannot read %s", from) : 0;
}

void output_json(struct output *output, const json_t *json, size_t flags)
{
	if (!output->file)
		return;
	json_dumpf(json, output->file, flags | JSON_REAL_PRECISION(10));
	fputc('\n', output->file);
}

static int close_stream(FILE *file)
{
	bool failed = ferror(file);

	return fclose(file) || failed ? -1 : 0;
}

int output_commit(struct output *output, struct error *error)
{
	FILE *file = output->file;

	output->file = NULL;
	if (output->draft.stream ? file_draft_commit(&output->draft) :
				   file && close_stream(file))
		return error_set(error, "cannot write %s: %m", output->path);
	return 0;
}

void output_abandon(struct output *output)
{
	if (output->draft.stream)
		file_draft_abandon(&output->draft);
	else if (output->file)
		fclose(output->file);
	output->file = NULL;
}

static int copy_entry(const char *from, const char *to, const char *name,
		      struct error *error)
{
	struct path target = path_format("%s/%s", to, name);
	struct output copy = { .path = target.text };
	bool failed = output_open(&copy, error) ||
		      output_copy(&copy, path_format("%s/%s", from, name).text,
				  error) ||
		      output_commit(&copy, error);

	output_abandon(&copy);
	return failed ? -1 : 0;
}

static int copy_subdirectory(const char *from, const char *to, const char *name,
			     struct error *error)
{
	struct path target = path_format("%s/%s", to, name);

	if (path_make_directory(target.text, error))
		return -1;
	return output_copy_directory(path_format("%s/%s", from, name).text,
				     target.text, error);
}

int output_copy_directory(const char *from, const char *to, struct error *error)
{
	DIR *directory = opendir(from);
	struct dirent *entry;
	int status = 0;

	/* A guest that did not boot has written nothing. */
	if (!directory)
		return 0;
	while (!status && (entry = readdir(directory)))
		if (entry->d_name[0] != '.')
			status = (entry->d_type == DT_DIR ? copy_subdirectory :
							    copy_entry)(
				from, to, entry->d_name, error);
	closedir(directory);
	return status;
}
