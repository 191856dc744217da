"""The steps that jobs take between a request and the layers below."""
