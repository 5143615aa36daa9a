"""Many runs that answer one question, for any model.

`spec` states an experiment, `kinds.study_of` checks it against a document, and `running.run` carries it out.
"""
