// SPDX-License-Identifier: GPL-2.0-only
/* Writes a target's seeds into $FUZZ_SEEDS before libFuzzer looks there. */
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "fuzz/common/fuzz.h"
#include "lib/textfile.h"

#define SEED_MAX_BYTES 65536

int LLVMFuzzerInitialize(int *argc, char ***argv);

void fuzz_seed(const void *bytes, size_t size)
{
	static unsigned int count;
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/seed-%u", getenv("FUZZ_SEEDS"),
		 count++);
	file = fopen(path, "we");
	if (!file || fwrite(bytes, 1, size, file) != size || fclose(file))
		err(EXIT_FAILURE, "cannot write %s", path);
}

void fuzz_seed_text(const char *text)
{
	fuzz_seed(text, strlen(text));
}

void fuzz_seed_files(const char *pattern)
{
	struct error error;
	glob_t files;

	if (glob(pattern, 0, NULL, &files))
		errx(EXIT_FAILURE, "no %s; run from the top of the checkout",
		     pattern);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		size_t size;
		void *bytes = textfile_read_bytes(
			files.gl_pathv[i], SEED_MAX_BYTES, &size, &error);

		if (!bytes)
			errx(EXIT_FAILURE, "%s", error.text);
		fuzz_seed(bytes, size);
		free(bytes);
	}
	globfree(&files);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	if (getenv("FUZZ_SEEDS"))
		fuzz_make_seeds();
	return 0;
}
