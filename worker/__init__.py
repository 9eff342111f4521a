"""Celery: runs jobs, sweeps up lost ones and fires schedules."""
