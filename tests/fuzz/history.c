// SPDX-License-Identifier: GPL-2.0-only
/* eorp's stored history. The input lacks the checksum, which no fuzzer finds. */
#include <math.h>
#include <sodium.h>
#include <stdlib.h>

#include "fuzz/common/fuzz.h"
#include "protocols/research/eorp/history.h"

static uint8_t written[HISTORY_FILE_LENGTH(HISTORY_LIMIT)];

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	size_t length = size + STATE_FILE_CHECKSUM_LENGTH;
	uint8_t *file = memcpy(malloc(length), bytes, size);
	struct history history = { 0 };

	crypto_generichash(file + size, STATE_FILE_CHECKSUM_LENGTH, file, size,
			   NULL, 0);
	if (history_read(&history, file, length) == HISTORY_TAKEN)
		fuzz_require(history_write(&history, written) == length);
	else
		fuzz_require(!history.count);
	if (history.count) {
		struct prediction prediction = history_predict(
			&history, &history_at(&history, 0)->attributes, 24);

		fuzz_require(isfinite(prediction.probability) &&
			     prediction.evidence);
	}
	free(file);
	return 0;
}

void fuzz_make_seeds(void)
{
	struct history history = { 0 };

	for (int i = 0; i < 4; i++) {
		fuzz_seed(written, history_write(&history, written) -
					   STATE_FILE_CHECKSUM_LENGTH);
		history_add(&history)->is_answered = i % 2;
	}
}
