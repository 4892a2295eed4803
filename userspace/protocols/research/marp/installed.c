// SPDX-License-Identifier: GPL-2.0-only
/* The installed agents are part of the program, so no file can stand in for one. */
#include "protocols/research/marp/marp.h"

/* clang-format off */
#define INSTALL(role)							\
	extern const char installed_##role[];				\
	__asm__(".pushsection .rodata\n"				\
		".globl installed_" #role "\n"				\
		"installed_" #role ":\n"				\
		".incbin \"userspace/protocols/research/marp/agents/" #role ".lua\"\n" \
		".byte 0\n"						\
		".popsection")
/* clang-format on */

INSTALL(host);
INSTALL(discovery);
INSTALL(probe);
INSTALL(maintenance);

const char *const installed_agents[] = { installed_host, installed_discovery,
					 installed_probe, installed_maintenance,
					 NULL };
