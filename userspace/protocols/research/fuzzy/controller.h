/* SPDX-License-Identifier: GPL-2.0-only */
/* The fuzzy logic controller: section 3.4 of the fuzzy paper. */
#ifndef PROTOCOLS_RESEARCH_FUZZY_CONTROLLER_H
#define PROTOCOLS_RESEARCH_FUZZY_CONTROLLER_H

enum fuzzy_decision {
	FUZZY_DISCARD,
	FUZZY_SINGLE,
	FUZZY_MULTIPLE,
	FUZZY_FLOOD,
};

/*
 * The crisp output, on the scale of enum fuzzy_decision. @precedence is 0 for
 * Routine, and 3 or more for Flash. @status is from 0, Poor, to 1, Excellent.
 */
double fuzzy_infer(double precedence, double status);
enum fuzzy_decision fuzzy_decide(unsigned int precedence, double status);

#endif
