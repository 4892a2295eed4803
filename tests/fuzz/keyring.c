// SPDX-License-Identifier: GPL-2.0-only
/* Key files. */
#include "lib/keyring.h"

#include "fuzz/common/fuzz.h"
#include "lib/textfile.h"

#define DIGITS "00112233445566778899aabbccddeeff00112233445566778899aabbccddee"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	struct keyring keyring = { 0 };
	struct error error = { "" };
	char *text = textfile_decode("input", bytes, size, &error);

	if (text &&
	    !keyring_parse(&keyring, KEYRING_SECRETS, "input", text, &error))
		fuzz_require(keyring.count >= 1 &&
			     keyring.count <= KEYRING_MAX_KEYS);
	else
		fuzz_require(error.text[0] && !keyring.count);
	free(text);
	return 0;
}

void fuzz_make_seeds(void)
{
	fuzz_seed_text("version = 1\nkey = " DIGITS "00\n");
	fuzz_seed_text("\xef\xbb\xbf# old\r\nVersion=\"1\"\r\n"
		       "key=" DIGITS "01 ; new\r\nkey=" DIGITS "02\r\n"
		       "key=" DIGITS "03\r\nkey=" DIGITS "04\r\n");
}
